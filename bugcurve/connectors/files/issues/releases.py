"""A file of releases: a table, or a saved list of JIRA versions or GitHub releases."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from bugcurve.connectors.files.formats.detect import open_table
from bugcurve.connectors.files.formats.headers import Header, Layout, Rows
from bugcurve.connectors.files.formats.table import BadCellError, Table
from bugcurve.connectors.files.reading import Reading, listed, quoted
from bugcurve.connectors.files.values.dates import DateColumns, is_date
from bugcurve.connectors.files.values.lists import read_release_names
from bugcurve.connectors.files.vocabulary import ISSUE_HEADERS, NO, RELEASE_HEADERS, WORDS, YES, folded
from bugcurve.errors import InputError
from bugcurve.records import Release

_ISSUES = Layout(ISSUE_HEADERS, "created", {})


class _ReleaseLayout(Layout):
    sheet_fix = "To choose another, save the releases in a file of their own."

    def header(self, rows: Rows) -> Header | None:
        header = super().header(rows)
        # Names and dates with no header, as `git tag --format` prints them.
        if header and not header.rank[0] and len(rows[0]) == 2 and is_date(rows[0][1]):
            return Header(("name", "date"), 0, (0.5, 2))
        return header

    def problem(self, header: Header) -> str | None:
        if _ISSUES.fields(header.names).keys() >= {"key", "created", "type"}:
            return "holds issues, not releases. A file of releases has a name and a date for each."
        return super().problem(header)


def read_releases(path: Path, columns: dict[str, str], reading: Reading) -> tuple[list[Release], Sequence[str]]:
    """The releases, without drafts and pre-releases, and the file's headers."""
    table = open_table(path, _ReleaseLayout(RELEASE_HEADERS, "release_name", columns), reading)
    if "release_date" not in table and any(map(is_date, table.cells("released"))):
        table.columns["release_date"] = table.columns.pop("released")
    if len(table) and "release_date" not in table and "released" not in table:
        raise InputError(
            f"{path} has no column for the release date. Add one, or name it in the config, "
            'as in columns = { release_date = "Header" }.'
        )
    names = read_release_names(table, "release_name")
    moments = DateColumns(table, ["release_date"]).read("release_date")
    flags = table.parsed("released", lambda cell: _flag(cell, YES | WORDS["released"], NO | WORDS["unreleased"]))
    drafts, previews = (table.parsed(name, lambda cell: _flag(cell, YES, NO)) for name in ("draft", "prerelease"))
    rows: dict[str, int] = {}
    releases: dict[str, Release] = {}
    for row in table.good_rows():
        if (name := names[row]) and not drafts[row] and not previews[row]:
            release = _release(name, moments[row], flags[row])
            if releases.setdefault(name, release) != release:
                table.reject(row, "release_name", _clash(name, table, rows[name]))
            rows.setdefault(name, row)
    if undated := [quoted(name) for name, row in rows.items() if flags[row] is None and moments[row] is None]:
        table.note("undated_releases", f"with no date, these count as unreleased: {listed(undated)}.")
    return [*releases.values()], table.headers


def _flag(cell: str, yes: frozenset[str], no: frozenset[str]) -> bool:
    if folded(cell) not in yes | no:
        raise BadCellError("is neither true nor false.")
    return folded(cell) in yes


def _release(name: str, moment: datetime | None, released: bool | None) -> Release:
    released = moment is not None if released is None else released
    if moment and moment.tzinfo:
        return Release(name=name, released=released, moment=moment)
    return Release(name=name, released=released, day=moment.date() if moment else None)


def _clash(name: str, table: Table, earlier: int) -> str:
    return (
        f"{quoted(name)} is also on {table.place(earlier)}, with another date or state. "
        "If a spreadsheet dropped a zero (1.10 becomes 1.1), format the column as text and enter it again."
    )
