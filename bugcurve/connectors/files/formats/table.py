"""A table of text cells by field, whatever file it came from, and the rows of it that were rejected."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from bugcurve.connectors.files.reading import Reading, quoted
from bugcurve.errors import InputError

T = TypeVar("T")
Row = tuple[int, list[str]]  # its line in the file, and its cells without surrounding space

SEPARATOR = "\x1f"  # between values that the file itself kept apart

# How scripts and people write an empty cell.
_BLANKS = frozenset(("", "-", "--", "---", "–", "—", "n/a", "#n/a", "na", "nan", "nat", "none", "null", "\\n", "[]"))
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060]")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"|\'(\d[\d.]*)')  # the two ways to stop Excel from making a number


# Cells are text. These mark what a workbook knew about one beyond its text.
class Number(str):
    """Stored as a number, so any trailing zeros are lost."""

    __slots__ = ()


class StoredDate(str):
    """Stored as a date, and written here in ISO 8601."""

    __slots__ = ()


class Covered(str):
    """Empty, because it is merged with the cell above."""

    __slots__ = ()


class BadCellError(Exception):
    """Its message completes a sentence that starts with the cell's text."""


@dataclass
class Column:
    header: str
    cells: list[str]
    separated: bool = False  # the file keeps several values apart itself, so commas and semicolons are just text


@dataclass
class Table:
    path: Path
    reading: Reading
    unit: str = "line"  # what `numbers` count
    delimiter: str = ""
    headers: list[str] = field(default_factory=list)  # all of them, understood or not
    numbers: list[int] = field(default_factory=list)
    columns: dict[str, Column] = field(default_factory=dict)
    rejected: set[int] = field(default_factory=set)
    matches: int = 0  # how many issues the search behind an export found, if it says

    def __len__(self) -> int:
        return len(self.numbers)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def cells(self, name: str) -> list[str]:
        """Empty ones if the table has no such column."""
        return self.columns[name].cells if name in self else [""] * len(self)

    def texts(self, name: str) -> list[str]:
        """Plain text, with nothing for a cell that says `null` or the like."""
        plain = {cell: "" if is_blank(cell) else str(cell).replace(SEPARATOR, ", ") for cell in set(self.cells(name))}
        return [plain[cell] for cell in self.cells(name)]

    def parsed(self, name: str, parse: Callable[[str], T], *, required: bool = False) -> list[T | None]:
        """None for a blank cell, and for a bad one, whose row is rejected."""
        values: list[T | None] = []
        for row, cell in enumerate(self.cells(name)):
            value = None
            if not is_blank(cell):
                try:
                    value = parse(cell)
                except BadCellError as problem:
                    self.reject(row, name, f"{quoted(cell)} {problem}")
            elif required:
                self.reject(row, name, "is empty.")
            values.append(value)
        return values

    def good_rows(self) -> list[int]:
        return [row for row in range(len(self)) if row not in self.rejected]

    def place(self, row: int, name: str | None = None) -> str:
        column = f", column {self.label(name)}" if name in self.columns else ""
        return f"{self.unit} {self.numbers[row]}{column}"

    def label(self, name: str) -> str:
        return quoted(self.columns[name].header)

    def reject(self, row: int, name: str | None, problem: str) -> None:
        if row not in self.rejected:
            self.rejected.add(row)
            self.reading.reject(self.path, f"{self.place(row, name)}: {problem}")

    def error(self, row: int, name: str | None, problem: str) -> InputError:
        """For a fault that skipping the row would not mend."""
        return InputError(f"{self.path}, {self.place(row, name)}: {problem}")

    def note(self, code: str, message: str, issues: int = 0) -> None:
        self.reading.note(code, message, self.path, issues)

    def extend(self, numbers: Sequence[int], columns: dict[str, Column]) -> None:
        """Add rows, which need not have the same columns as those before."""
        for name, column in columns.items():
            own = self.columns.setdefault(name, Column(column.header, [""] * len(self)))
            own.cells += column.cells
            own.separated |= column.separated
        self.numbers += numbers
        for own in self.columns.values():
            own.cells += [""] * (len(self) - len(own.cells))


def joined(values: Iterable[str]) -> str:
    distinct = [*dict.fromkeys(filter(None, values))]
    return distinct[0] if len(distinct) == 1 else SEPARATOR.join(distinct)  # a lone cell keeps its mark


def tidied(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)).replace("\xa0", " ").strip()
    if cell.startswith(("=", "'")) and (kept := _KEPT_AS_TEXT.fullmatch(cell)):
        return kept[1] or kept[2] or ""
    return cell


def is_blank(cell: str) -> bool:
    return len(cell) <= 4 and cell.lower() in _BLANKS


def mostly(cells: Sequence[str], test: Callable[[str], bool]) -> bool:
    filled = [cell for cell in cells if not is_blank(cell)]
    return 2 * sum(map(test, filled)) > len(filled)
