"""The surface of a former glacier, from equilibrium profiles along its flowlines.

A constant whose comment names no data was chosen, not fitted.
"""
