"""Icefields and ice caps: one ice surface, split into its outlets, with a map of the ELA.

A constant whose comment names no data was not fitted, but chosen with the ice of docs/validation/icefields.md in view.
"""
