"""Straight steps in a DEM, where tiles of different datum, date or position were joined.

The thresholds were set on the real and the damaged DEMs of docs/validation/inputs.md, with none left out.

The thresholds were set on the real and the damaged DEMs of docs/validation/inputs.md, with none left out.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from ..common.arrays import EIGHT_NEIGHBOURS, Array, Index, Mask
from .tears import HIGH_ROUNDING, tear_height

#: A lower seam (m) moves an ELA by less than any method's error.
_LOWEST_SEAM = 27.0
#: A seam is this long (cells), or crosses this share of a smaller window, but is never shorter than the last.
_SEAM_CELLS, _MOST_OF_WINDOW, _FEWEST_CELLS = 30, 0.8, 12
#: Reprojection turns a tile's edge by a few degrees at most, except near the poles.
_MOST_SLANT = np.tan(np.radians(5))
#: A seam's heights have quartiles that lie within this share of their median, as those of no cliff band do.
_QUARTILE_SPREAD = 0.35
#: The rows that lie on a line, and those in which the parallel stripes of a resampling are looked for.
_ROWS_ON_LINE, _ROWS_BESIDE = np.arange(-1, 2), np.array([-6, -5, -4, -3, 3, 4, 5, 6])
#: A cell is stepped from this height (m) against the slope on both sides, if this share of a run of cells are too.
_LEAST_STEP, _STEPPED_SHARE, _RUN_CELLS = _LOWEST_SEAM / 2.5, 0.4, 9
#: A step beside another is a stripe from this share of its height, and part of a seam from the second share.
_STRIPE_SHARE, _PART_OF_SEAM = 0.8, 0.6
#: A stretch is straight if this share of it lies within so many cells of one line.
_STRAIGHT_SHARE, _OFF_LINE = 0.75, 0.45
#: A tile's edge is stepped along this share of its way out of the window.
_EDGE_SHARE = 0.85
_ALONE_SHARE = 1 / 3  # A seam has no stripe beside it along this share of its length.


def seam_height(z: Array, glacier: Mask, cell: float) -> float:
    """The height (m) of a step that cuts ``glacier`` along the raster's rows or columns; 0 if there is none."""
    ways = (z, glacier), (z.T, glacier.T)
    # Resampling spreads a step over two or three cells.
    raised = max(_seam_along_rows(*way, span) for way in ways for span in (1, 2, 3))
    return raised or max(tear_height(*way, cell) for way in ways)


def _seam_along_rows(z: Array, glacier: Mask, span: int) -> float:
    """The height (m) of a straight, even step that is spread over ``span`` rows; 0 if there is none."""
    shortest = min(_SEAM_CELLS, int(_MOST_OF_WINDOW * z.shape[1]))
    if len(z) < 7 or shortest < _FEWEST_CELLS:
        return 0.0
    # The rise over ``span`` rows, beyond what the slope on either side accounts for.
    first, last = slice(1, -span - 1), slice(span + 1, -1)
    rise = z[last] - z[first]
    before, after = rise - span * (z[first] - z[: -span - 2]), rise - span * (z[span + 2 :] - z[last])
    cut = glacier[first] & glacier[last]
    for sign in (1, -1):
        steps = sign * (before + after) / 2
        high = np.minimum(sign * before, sign * after) > _LEAST_STEP
        for line, stretch, height in _straight_stretches(steps, high, shortest):
            if _is_seam(steps, cut, line, stretch, height) and not _is_rounding(z, steps, line, span, height):
                return height
    return 0.0


def _straight_stretches(steps: Array, high: Mask, length: int) -> Iterator[tuple[Array, slice, float]]:
    """Stretches of step that are thin, straight and even: the line's row in every column, the columns, the height.

    No like steps run beside them, as they do among the stripes of a resampling.
    """
    stepped = ndimage.uniform_filter1d(high.astype(np.float32), _RUN_CELLS, axis=1) > _STEPPED_SHARE
    if stepped.any(axis=0).sum() < length:
        return
    bands, count = ndimage.label(stepped, EIGHT_NEIGHBOURS)
    # A DEM that was resampled to finer cells has tens of thousands of stripes, which must be passed over quickly.
    row, column = np.nonzero(stepped)
    is_alone = ~(
        np.fmax.reduce(_values_off_line(steps, row, column, _ROWS_BESIDE)) > _STRIPE_SHARE * steps[row, column]
    )
    alone = np.bincount(bands[row, column][is_alone], minlength=count + 1)
    every, along = np.arange(steps.shape[1]), np.arange(length) - (length - 1) / 2
    for number, (rows, columns) in enumerate(ndimage.find_objects(bands), 1):
        if columns.stop - columns.start < length or alone[number] < _ALONE_SHARE * length:
            continue
        weights = np.where(bands[rows, columns] == number, np.fmax(steps[rows, columns], 0), 0) + 1e-9
        stretches = np.arange(0, weights.shape[1] - length + 1, 4)[:, None] + np.arange(length)
        low, middle, top = np.sort(weights.max(axis=0)[stretches])[:, [length // 4, length // 2, 3 * length // 4]].T
        centres = (np.arange(rows.start, rows.stop) @ weights / weights.sum(axis=0))[stretches]
        slant, centre = centres @ along / (along @ along), centres.mean(axis=1)
        on_line = np.abs(centre[:, None] + slant[:, None] * along - centres) < _OFF_LINE
        is_straight = (np.abs(slant) < _MOST_SLANT) & (on_line.mean(axis=1) >= _STRAIGHT_SHARE)
        kept = np.flatnonzero((middle > _LOWEST_SEAM) & (top - low < _QUARTILE_SPREAD * middle) & is_straight)
        lines = centre[kept, None] + slant[kept, None] * along
        beside = np.fmax.reduce(_values_off_line(steps, lines, columns.start + stretches[kept], _ROWS_BESIDE))
        for each in kept[(beside > _PART_OF_SEAM * middle[kept, None]).mean(axis=1) < 0.5]:
            start = columns.start + stretches[each, 0]
            line = centre[each] + slant[each] * (every - start + along[0])
            yield line, slice(start, start + length), float(middle[each])


def _values_off_line(values: Array | Mask, line: Array | Index, columns: Index, offsets: Index) -> Array:
    """For each offset (rows), the values that far from ``line``; NaN beyond the window."""
    rows = np.add.outer(offsets, np.rint(line).astype(int))
    inside = np.clip(rows, 0, len(values) - 1)
    return np.where(rows == inside, values[inside, columns], np.nan)


def _is_seam(steps: Array, cut: Mask, line: Array, stretch: slice, height: float) -> bool:
    """Whether a step runs on out of the window, as a tile's edge does, and cuts the glacier."""
    columns = np.arange(len(line))
    on_line = np.fmax.reduce(_values_off_line(steps, line, columns, _ROWS_ON_LINE))
    stepped, known = on_line > _PART_OF_SEAM * height, ~np.isnan(on_line)
    arms = [arm for arm in (slice(stretch.stop), slice(stretch.start, None)) if known[arm].sum() >= 2 * _SEAM_CELLS]
    runs_on = any(stepped[arm].sum() >= _EDGE_SHARE * known[arm].sum() for arm in (slice(None), *arms))
    return bool(runs_on and (_values_off_line(cut, line, columns, _ROWS_ON_LINE).all(axis=0) & stepped).any())


def _is_rounding(z: Array, steps: Array, line: Array, span: int, height: float) -> bool:
    """Whether a step is only a cell that resampling skipped or repeated.

    Resampling to the nearest cell skips or repeats one here and there, which leaves a step of one cell's slope.
    """
    columns = np.arange(len(line))
    near = np.clip(np.rint(line).astype(int) + _ROWS_ON_LINE[:, None], 0, len(steps) - 1)
    rows = near[np.nan_to_num(steps[near, columns]).argmax(axis=0), columns]
    step, before, after = steps[rows, columns], z[rows + 1, columns], z[rows + span + 1, columns]
    down = (before - z[rows, columns] + z[rows + span + 2, columns] - after) / 2
    misfits = np.abs([step - height, *(step - np.abs(each) for each in (down, np.gradient(before + after) / 2))])
    misfits = misfits[:, ~np.isnan(misfits).any(axis=0)]
    return bool(height < HIGH_ROUNDING and misfits.size and misfits.mean(axis=1).argmin() > 0)
