"""Text that a spreadsheet must not take for a formula."""

from __future__ import annotations

import re

#: What starts a formula, also after blanks. OGR writes a cell of ODS that starts with ``of:=`` as one.
_FORMULA = r"\s*[=+\-@]|of:="
_NEGATIVE_NUMBER = r"-\d+([.,]\d+)?([eE][-+]?\d+)?"


def as_text(cell: str) -> str:
    """``cell`` behind the apostrophe that marks text, if it could pass for a formula. A negative number cannot."""
    return f"'{cell}" if re.match(_FORMULA, cell) and not re.fullmatch(_NEGATIVE_NUMBER, cell) else cell


def as_typed(cell: str) -> str:
    """``cell`` without the apostrophe that ``as_text`` gave it."""
    return cell[1:] if cell.startswith("'") and as_text(cell[1:]) == cell else cell
