"""Defaults for finding glaciers in layers. It imports no library, as the dialogs read it."""

#: By default a line is a tributary if it ends within this distance (m) of another.
JOIN_DISTANCE = 200.0
