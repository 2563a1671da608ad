"""Steady two-dimensional shallow ice: the glaciers that an ELA feeds, and the ELA that reaches a moraine.

A constant whose comment names no data was not fitted, but chosen with the glaciers of docs/validation/moraines.md
in view.
"""
