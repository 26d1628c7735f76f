"""Columns of numbers. Whether a comma or a point marks decimals is settled for all of a table's numbers at once."""

import math
import re
import unicodedata
from collections.abc import Sequence

from bugcurve.connectors.files.formats.table import BadCellError, Number, Table
from bugcurve.connectors.files.reading import quoted


def _written_with(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+"
    return re.compile(rf"[+\-−]?(?:(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_STYLES = {".": _written_with(".", ","), ",": _written_with(",", ".")}


def is_number(cell: str) -> bool:
    return _value(cell, ".") is not None or _value(cell, ",") is not None


def _value(cell: str, decimal: str) -> float | None:
    if isinstance(cell, Number):
        decimal = "."
    cell = unicodedata.normalize("NFKC", cell[:41])  # thin spaces and full-width digits
    if len(cell) > 40 or not _STYLES[decimal].fullmatch(cell):
        return None
    value = float(re.sub(rf"[^\d{decimal}eE+-]", "", cell.replace("−", "-")).replace(",", "."))
    return value if math.isfinite(value) else None


def read_numbers(table: Table, name: str, *, whole: bool, required: bool = True) -> list[float | None]:
    """`whole` says that the column counts things, so that fractions are unlikely."""
    decimal = table.reading.decimal or _decimal_mark(table, name, whole)

    def parse(cell: str) -> float:
        value = _value(cell, decimal)
        if value is None:
            raise BadCellError(f"is not a number{f' with {decimal!r} for decimals' * is_number(cell)}.")
        return value

    return table.parsed(name, parse, required=required)


def _decimal_mark(table: Table, name: str, whole: bool) -> str:
    cells = table.cells(name)
    if shown := _marks_shown(cells):
        return shown.pop() if len(shown) == 1 else "."
    doubtful = next((row for row, cell in enumerate(cells) if _value(cell, ".") != _value(cell, ",")), None)
    if doubtful is None:
        return "."
    cell = cells[doubtful]
    mark, other_mark = (",", ".") if "," in cell else (".", ",")
    # Of the other columns, only a comma tells: a point may be part of a version.
    if "," in _marks_shown([cell for other in table.columns for cell in table.cells(other)]):
        return ","
    if not whole and mark == "." and table.delimiter != ";":
        return "."
    # Where commas part the cells they rarely mark decimals; where semicolons do, points rarely do.
    is_usual = (mark == "," and table.delimiter != ";") or (mark == "." and table.delimiter == ";")
    has_plain = any(map(str.isdigit, cells))  # under a format with three decimals, every number has the mark
    if is_usual and ((has_plain or not cell.endswith("000")) if whole else (has_plain and table.delimiter == ",")):
        table.note("thousands", f"{quoted(cell)} was read as {_value(cell, other_mark):.0f}. If not, give --decimal.")
        return other_mark
    raise table.error(
        doubtful,
        name,
        f"{quoted(cell)} could be {_value(cell, mark):g} or {_value(cell, other_mark):g}. "
        "Give the mark for decimals: --decimal . or --decimal ,",
    )


def _marks_shown(cells: Sequence[str]) -> set[str]:
    possible = ([mark for mark in _STYLES if _value(cell, mark) is not None] for cell in set(cells))
    return {marks[0] for marks in possible if len(marks) == 1}
