"""Where an ELA lies on the map."""

from __future__ import annotations

import numpy as np
from shapely.geometry import LineString
from shapely.geometry.base import BaseGeometry

from ..geo.geometry import collect, parts
from ..model.estimate import Estimate
from .measurements import by_branch
from .survey import Survey


def calibrated_line(survey: Survey, estimate: Estimate, ela: float) -> BaseGeometry:
    """The line of ``ela`` (m) on the reconstructed surface, or without one, its ``equilibrium_line``."""
    contour = survey.surface.contour if survey.surface else None
    return contour(ela) if contour else equilibrium_line(survey, estimate, ela)


def equilibrium_line(survey: Survey, estimate: Estimate, ela: float) -> BaseGeometry:
    """The line of ``ela`` (m) on the surface that the published model used.

    On a measured surface that is a contour. The modelled one is level across, so there it is a line across each branch.
    """
    if survey.is_surface:
        lines = parts(survey.terrain.contour(ela))
    else:
        lines = []
        for own, curves in zip(by_branch(survey.transects).values(), estimate.simulation.best):
            distances, ends = [each.dist_m for each in own], np.array([each.ends.ravel() for each in own])
            above = curves.surface[:, 0] - ela
            for node in np.flatnonzero((above[:-1] > 0) != (above[1:] > 0)):
                x = curves.x[node] + curves.x[1] * above[node] / (above[node] - above[node + 1])
                lines.append(LineString(np.reshape([np.interp(x, distances, axis) for axis in ends.T], (2, 2))))
    if survey.extent is not None and (survey.is_surface or survey.outline is not None):
        lines = [part for line in lines for part in parts(line.intersection(survey.extent), "LineString")]
    return collect(lines)
