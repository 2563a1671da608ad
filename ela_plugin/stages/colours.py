"""One colour for each stage, alike on the map in QGIS and in the report."""

from __future__ import annotations

#: From the youngest to the oldest. They stay apart for colour-blind readers.
_PALETTE = ("#0072b2", "#009e73", "#e69f00", "#cc79a7", "#d55e00", "#56b4e9", "#7a5230")
_PICKS_BY_COUNT = {1: (0,), 2: (0, 4), 3: (0, 1, 4), 4: (0, 1, 2, 4)}
_RAMP_ENDS = (0x00, 0x72, 0xB2), (0xD5, 0x5E, 0x00)


def stage_colours(count: int) -> list[str]:
    """A colour for each of ``count`` stages, the youngest first."""
    if count <= len(_PALETTE):
        return [_PALETTE[each] for each in _PICKS_BY_COUNT.get(count, range(count))]
    shares = (each / (count - 1) for each in range(count))
    return ["#" + "".join(f"{round(a + share * (b - a)):02x}" for a, b in zip(*_RAMP_ENDS)) for share in shares]
