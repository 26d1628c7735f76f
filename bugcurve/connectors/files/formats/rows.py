"""From the rows below a header to a table: leaves out what is not data, and rejects rows of the wrong shape."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest

from bugcurve.connectors.files import limits
from bugcurve.connectors.files.formats.headers import UNKNOWN, Layout, lead
from bugcurve.connectors.files.formats.table import SEPARATOR, Column, Covered, Row, Table, joined, tidied
from bugcurve.connectors.files.reading import quoted
from bugcurve.connectors.files.vocabulary import LIST_FIELDS

_FOOTER_START = re.compile(
    r"(?P<jira>g[eé]n[eé]r|gerad|erstellt|erzeugt)"
    r"|(?:(?:grand |sub)?totale?s?|total g[eé]\w+|sum|suma|soma|somme|summe|gesamt\w*|average|mean)\W*$",
    re.IGNORECASE,
)
_JIRA_VERSION = re.compile(r"\bjira \d[\w.-]*#\d|\busing jira\b", re.IGNORECASE)
_FIGURE = re.compile(r"[\d., %]*")
_REMARK = re.compile(r"[#*] ?[^\W\d]|.*: |(?:\S+ ){3}")


def without_empty(rows: Iterator[Row], table: Table) -> Iterator[Row]:
    for count, row in enumerate(rows):
        if count > limits.MAX_ROWS:
            raise limits.too_many_rows(table.path)
        if any(row[1]):
            yield row


def fill(table: Table, layout: Layout, names: Sequence[str], rows: Iterator[Row], *, ends_cleanly: bool) -> None:
    """Exports joined end to end each bring their own header, and JIRA's differ in their repeated columns."""
    section = _Section(layout, names)
    for number, cells in rows:
        first = lead(cells)
        if first == section.lead:
            again = [cell.lstrip("\ufeff").strip('"') for cell in cells]
            if layout.fields(again).keys() >= layout.fields(section.names).keys() - {*LIST_FIELDS}:
                section.add_to(table, ends_cleanly=True)
                section = _Section(layout, again)
                continue
        if footer := _FOOTER_START.match(first):
            if footer["jira"] and _JIRA_VERSION.search(" ".join(cells)) and len(cells) - cells.count("") <= 3:
                continue
            if not footer["jira"] and all(_FIGURE.fullmatch(cell) for cell in cells if cell != first):
                table.note("rows_ignored", f"{table.unit} {number} ({quoted(first)}) is a total, so was left out.")
                continue
        section.add(number, cells)
        layout.check_size(len(table) + section.row_count, table.path)
        if section.cell_count > limits.MAX_CELLS:
            raise limits.past_limit(table.path, limits.MAX_CELLS, "cells")
    section.add_to(table, ends_cleanly=ends_cleanly)


class _Section:
    """The rows under one header. Only the columns that are understood are kept."""

    def __init__(self, layout: Layout, names: Sequence[str]) -> None:
        self.names = names
        self.lead = lead(names) or None
        self.fields = layout.kept(names)
        self._all_are_read = self.fields.keys() <= layout.fields(names).keys()
        self._kept = sorted({at for positions in self.fields.values() for at in positions})
        self._rows: list[tuple[str, ...]] = []
        self._numbers: list[int] = []
        self._widths: list[int] = []
        self._overflowing: set[int] = set()
        self._closing_remarks: list[str] = []
        self._has_empty_last_cell = False

    @property
    def row_count(self) -> int:
        return len(self._rows)

    @property
    def cell_count(self) -> int:
        return self.row_count * len(self._kept)

    def add(self, number: int, cells: list[str]) -> None:
        width = len(cells)
        if cells.count("") == width - 1 and len(self.names) > 1 and _REMARK.match(lead(cells)):
            self._closing_remarks.append(lead(cells))
        elif self._closing_remarks:
            self._closing_remarks = []
        if any(cells[len(self.names) :]):
            self._overflowing.add(len(self._numbers))
        self._has_empty_last_cell |= width == len(self.names) and not cells[-1]
        self._numbers.append(number)
        self._widths.append(width)
        self._rows.append(tuple(map(cells.__getitem__, self._kept[: bisect_left(self._kept, width)])))

    def add_to(self, table: Table, *, ends_cleanly: bool) -> None:
        count, first = len(self._numbers) - len(self._closing_remarks), len(table)
        if self._closing_remarks:
            where = f"{table.unit} {self._numbers[count]} ({quoted(self._closing_remarks[0])})"
            table.note("rows_ignored", f"the text from {where} on was taken for a remark, and left out.")
        table.headers += self.names
        reached = zip_longest(*self._rows[:count], fillvalue="")
        kept = {position: next(reached, ("",) * count) for position in self._kept}
        columns = {field: self._column(positions, kept) for field, positions in self.fields.items()}
        table.extend(self._numbers[:count], columns)
        for row, problem in self._misshapen(count, table.delimiter, ends_cleanly):
            table.reject(first + row, None, problem)
        for field, column in columns.items():
            if field.startswith(UNKNOWN) and not self._all_are_read:
                continue
            for row in (row for row, cell in enumerate(column.cells) if isinstance(cell, Covered)):
                table.reject(first + row, field, "is merged with the cell above. Unmerge them, and fill in each row.")
            if column.separated and field.removeprefix("other ") not in (*LIST_FIELDS, "description"):
                for row in (row for row, cell in enumerate(column.cells) if SEPARATOR in cell):
                    table.reject(first + row, field, "two columns have this header, and differ. Rename one of them.")

    def _column(self, positions: list[int], kept: Mapping[int, Sequence[str]]) -> Column:
        parts = [[*map(tidied, kept[position])] for position in positions]
        header = self.names[positions[0]] or str(positions[0] + 1)
        if len(parts) == 1:
            return Column(header, parts[0])
        return Column(header, [*map(joined, zip(*parts, strict=True))], separated=True)

    def _misshapen(self, count: int, delimiter: str, ends_cleanly: bool) -> Iterator[tuple[int, str]]:
        if not delimiter or not count:  # a workbook's cells cannot slip into the next column
            return
        expected, widths = len(self.names), self._widths[:count]
        frequency = Counter(widths)
        usual = frequency.most_common(1)[0][0]
        # Some programs drop a row's empty last cells. A short row is a fault only among rows that keep them.
        keeps_empty_cells = self._has_empty_last_cell and frequency[expected] >= 0.95 * (count - 1)
        for row, width in enumerate(widths):
            shape = f"has {width} cells where the header has {expected}."
            if row in self._overflowing or width > max(expected, usual):
                yield row, f"{shape} Put quotes around a cell that holds {delimiter!r}."
            elif width < expected and row == count - 1 and not ends_cleanly and frequency[expected] == count - 1 > 0:
                yield row, f"{shape} If the file is cut off, export it again."
            elif width < expected and keeps_empty_cells:
                yield row, f"{shape} Add the missing cells, or put quotes around text that has several lines."
