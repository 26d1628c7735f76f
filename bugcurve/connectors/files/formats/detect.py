"""The one way in for every table. A file's format is told from its content, never from its name."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

from bugcurve.connectors.files import limits
from bugcurve.connectors.files.formats.delimited import delimited_rows, possible_delimiters
from bugcurve.connectors.files.formats.encoding import decoded, read_bytes
from bugcurve.connectors.files.formats.headers import Header, Layout
from bugcurve.connectors.files.formats.rows import fill, without_empty
from bugcurve.connectors.files.formats.saved_json import SavedJson, is_json, saved_json
from bugcurve.connectors.files.formats.spaced import with_tabs
from bugcurve.connectors.files.formats.table import Row, Table, tidied
from bugcurve.connectors.files.formats.workbook import is_workbook, sheets_of
from bugcurve.connectors.files.reading import Reading, listed, quoted
from bugcurve.errors import InputError

_ROWS_SEARCHED = 40
# A browser shows a sentence above XML, or a dash before each element that folds.
_MARKUP = re.compile(r"\s*<[?!a-zA-Z]|(?:[^<\r\n]{0,300}[\r\n])?[\s\-−]{0,20}<(?:\?xml|rss|!--\s*RSS)")
_UNDELIMITED_LINE = re.compile(r"(?<![^\r\n])[^,;\t|\r\n]++(?![^\r\n])")


@dataclass(frozen=True)
class _Candidate:
    """One way to read a file: a sheet of it, or a delimiter."""

    name: str
    rows: Callable[[], Iterator[Row]]
    header: Header


def open_file(path: Path, layout: Layout, reading: Reading, sheet: str | None = None) -> Table | SavedJson:
    raw = read_bytes(path)
    if is_workbook(raw):
        return _sheet_table(sheets_of(raw, path), layout, sheet, Table(path, reading, unit="row"))
    text = decoded(raw, path, reading)
    del raw
    if is_json(text):
        return saved_json(text, path, reading)
    if _MARKUP.match(text):
        from bugcurve.connectors.files.formats.jira_xml import xml_table  # the XML parser is slow to import

        return xml_table(text, layout, Table(path, reading))
    if "，" in text or "；" in text:  # in a line with no other delimiter, they were typed as one
        text = _UNDELIMITED_LINE.sub(lambda line: line[0].replace("，", ",").replace("；", ";"), text)
    table = Table(path, reading)
    return _delimited_table(with_tabs(text, table) if layout.spaces_part_cells else text, layout, table)


def open_table(path: Path, layout: Layout, reading: Reading, sheet: str | None = None) -> Table:
    opened = open_file(path, layout, reading, sheet)
    return opened if isinstance(opened, Table) else opened.table(layout)


def _delimited_table(text: str, layout: Layout, table: Table) -> Table:
    if text.count("\n") > limits.MAX_ROWS + _ROWS_SEARCHED and '"' not in text:  # then each line is a row
        raise limits.too_many_rows(table.path)
    ways = {mark: partial(delimited_rows, text, mark, table.path) for mark in possible_delimiters(text)}
    candidates = _candidates(ways, layout, table)
    if not candidates or layout.problem(candidates[0].header):
        _raise_any_fault(ways.values(), table)
    if not candidates:
        raise InputError(f"{table.path} holds no table. Export it again, as CSV or .xlsx.")
    table.delimiter = candidates[0].name
    return _filled(table, layout, candidates[0], ends_cleanly=text.endswith(("\n", "\r")))


def _raise_any_fault(ways: Collection[Callable[[], Iterator[Row]]], table: Table) -> None:
    """A limit, or a fault that stops every way of reading the first rows, is why no header was found."""
    faults = []
    for rows in ways:
        try:
            _first_rows(rows, table, [])
        except limits.LimitError:
            raise
        except InputError as fault:
            faults.append(fault)
    if len(faults) == len(ways):
        raise faults[0]


def _sheet_table(
    sheets: Mapping[str, Callable[[], Iterator[Row]]], layout: Layout, wanted: str | None, table: Table
) -> Table:
    if wanted is not None:
        named = {name: rows for name, rows in sheets.items() if name.strip().casefold() == wanted.strip().casefold()}
        if not named:
            raise InputError(f"{table.path} has no sheet {quoted(wanted)}. It has {listed(map(quoted, sheets))}.")
        sheets = named
    candidates = _candidates(sheets, layout, table)
    if not candidates:
        for rows in sheets.values():
            _first_rows(rows, table, [])
        raise InputError(f"{table.path} holds no table on a visible sheet.")
    usable = [candidate for candidate in candidates if not layout.problem(candidate.header)]
    best = (usable or candidates)[0]
    rivals = [quoted(other.name) for other in usable if 2 * other.header.rank[0] >= best.header.rank[0]]
    if len(rivals) > 1:
        raise InputError(f"{table.path} has several sheets that could be meant: {listed(rivals)}. {layout.sheet_fix}")
    if len(candidates) > 1:
        table.note("sheet_chosen", f"only the sheet {quoted(best.name)} was read. {layout.sheet_fix}")
    return _filled(table, layout, best, ends_cleanly=True)


def _candidates(ways: Mapping[str, Callable[[], Iterator[Row]]], layout: Layout, table: Table) -> list[_Candidate]:
    """The likeliest first."""
    candidates = []
    for name, rows in ways.items():
        first: list[list[str]] = []
        with suppress(InputError):  # the wrong delimiter breaks quoting; a true fault comes up again
            _first_rows(rows, table, first)
        if header := layout.header(first):
            candidates.append(_Candidate(name, rows, header))
    return sorted(candidates, key=lambda candidate: candidate.header.rank, reverse=True)


def _first_rows(rows: Callable[[], Iterator[Row]], table: Table, into: list[list[str]]) -> None:
    for _, cells in islice(without_empty(rows(), table), _ROWS_SEARCHED):
        into.append([*map(tidied, cells)])


def _filled(table: Table, layout: Layout, candidate: _Candidate, *, ends_cleanly: bool) -> Table:
    header = candidate.header
    layout.check(header, table.path)
    rows = islice(without_empty(candidate.rows(), table), header.rows_above_data, None)
    fill(table, layout, header.names, rows, ends_cleanly=ends_cleanly)
    return table
