"""Tables of numbers over time, whose headers may be unknown or absent."""

import re
import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypedDict, Unpack

from bugcurve.connectors.files import limits
from bugcurve.connectors.files.formats.detect import open_table
from bugcurve.connectors.files.formats.encoding import known_encoding
from bugcurve.connectors.files.formats.headers import UNKNOWN, Header, Layout, Rows, same_header, shown_headers
from bugcurve.connectors.files.formats.table import Column, Table
from bugcurve.connectors.files.reading import Reading, quoted
from bugcurve.connectors.files.values.date_text import order_of
from bugcurve.connectors.files.values.dates import is_date
from bugcurve.connectors.files.values.numbers import is_number
from bugcurve.connectors.files.vocabulary import ISSUE_HEADERS, folded
from bugcurve.errors import InputError

_CUMULATIVE_HEADER = re.compile(r"cumul|kumul|^cum|cum$|^cfc$|runningtotal|sofar|todate")
_MEASURES = {"count", "cumulative", "gap", "failure_time", "package", "survivors", "chosen"}
_ISSUES = Layout(ISSUE_HEADERS, "created", {})


class IssueExportError(InputError):
    """The file holds issues, whose ids must not be taken for counts."""


class SeriesOptions(TypedDict, total=False):
    column: str | None  # the header or the position of the counts, where a file has several
    date_format: str | None
    decimal: str | None
    encoding: str | None
    sheet: str | None
    skip_bad_rows: bool


class _SeriesLayout(Layout):
    spaces_part_cells = True

    def __init__(self, known: Mapping[str, Sequence[str]], column: str | None) -> None:
        super().__init__(known, "count", {})
        self._column = column

    def fields(self, names: Sequence[str]) -> dict[str, list[int]]:
        """Every column is kept. The one that the user chose is `chosen`, and also whatever its header says."""
        found = self._known_fields(names)
        taken = {position for positions in found.values() for position in positions}
        found |= {f"{UNKNOWN}{at + 1}": [at] for at in range(len(names)) if at not in taken}
        if self._column is not None:
            by_name = [at for at, name in enumerate(names) if same_header(name, self._column)]
            chosen = by_name or [at for at in range(len(names)) if str(at + 1) == self._column]
            found |= {"chosen": chosen} if chosen else {}
        return found

    def _known_fields(self, names: Sequence[str]) -> dict[str, list[int]]:
        totals = [at for at, name in enumerate(names) if _CUMULATIVE_HEADER.search(folded(name))]
        # "Cumulative time" is the time axis.
        clocks = [at for at in totals if any(word in folded(names[at]) for word in ("time", "hours", "days"))]
        found = super().fields([name * (at not in totals) for at, name in enumerate(names)])
        found |= {"time": clocks[:1]} if clocks else {}
        return found | ({"cumulative": rest[:1]} if (rest := [at for at in totals if at not in clocks]) else {})

    def header(self, rows: Rows) -> Header | None:
        """The row above the data. If a title holds a number too, the row whose headers are known."""
        holds_data = [any(is_number(cell) or is_date(cell) for cell in row) for row in rows]
        starts = [at for at, is_data in enumerate(holds_data) if is_data and (at == 0 or not holds_data[at - 1])]
        headers = [self._header_above(rows, start) for start in starts]
        return max(headers, key=lambda header: header.rank[0], default=None) or super().header(rows[:1])

    def _header_above(self, rows: Rows, start: int) -> Header:
        data = rows[start:]
        above = max(range(start), key=lambda at: (len(self._known_fields(rows[at])), at), default=None)
        names = [""] * len(data[0]) if above is None else rows[above]
        known = len(self._known_fields(names))
        if not known and len(names) < len(data[0]) and " " in names[0]:  # a title, not a header
            above, names = None, [""] * len(data[0])
        fitting = sum(not any(row[len(names) :]) for row in data) / len(data)
        cells = [cell for row in data for cell in row if cell]
        figures = sum(is_number(cell) or is_date(cell) for cell in cells) / max(len(cells), 1)
        rank = (1 + known, fitting, figures, len(names))
        return Header(names, start if above is None else above + 1, rank, data[0])

    def check(self, header: Header, path: Path) -> None:
        if self._holds_issues(header):
            typed = shlex.quote(str(path))
            raise IssueExportError(
                f"{path} holds issues, not counts. Run `bugcurve forecast {typed}`, or make it a project with "
                f"`bugcurve add {typed}` and name that. If it does hold counts, give --column."
            )
        super().check(header, path)

    def _holds_issues(self, header: Header) -> bool:
        own = self.fields(header.names).keys()
        fields = _ISSUES.fields([name for name in header.names if folded(name) != "number"]).keys()  # may be a count
        if own & _MEASURES:
            return "chosen" not in own and fields >= {"created", "title", "status"}
        if "fields" in header.names or (len(fields) > 1 and fields & {"key", "status", "title", "resolution"}):
            return True  # JIRA's JSON keeps all but the key in "fields"
        dates = [cell for cell in header.first_row if is_date(cell) and not is_number(cell)]
        texts = sum(bool(cell) and not is_number(cell) for cell in header.first_row) - len(dates)
        return texts > 1 and (len(dates) > 1 + ("start" in own) or any(":" in cell for cell in dates))

    def check_size(self, rows: int, path: Path) -> None:
        if rows > limits.MAX_BINS:
            raise limits.past_limit(path, limits.MAX_BINS, "bins", "Count over longer intervals.")

    def problem(self, header: Header) -> str | None:
        if self._column is not None and "chosen" not in self.fields(header.names):
            return f"has no column {quoted(self._column)}. Its columns are {shown_headers(header.names)}."
        if len(header.rank) == 2:  # ranked by its text alone, since no data follows it
            return "holds no numbers. It needs a time and a count on each row, or one gap between failures."
        return None


def _is_used(name: str, column: Column) -> bool:
    return any(column.cells) or not name.startswith(UNKNOWN)


def open_series(path: Path | str, known: Mapping[str, Sequence[str]], **options: Unpack[SeriesOptions]) -> Table:
    if misspelt := options.keys() - SeriesOptions.__optional_keys__:
        raise TypeError(f"Unexpected keyword: {misspelt.pop()}")
    reading = Reading(
        encoding=options.get("encoding"),
        date_format=options.get("date_format"),
        decimal=options.get("decimal"),
        skip_bad_rows=options.get("skip_bad_rows", False),
    )
    checks = (("--encoding", reading.encoding, known_encoding), ("--date-format", reading.date_format, order_of))
    for flag, value, check in checks:
        try:
            if value is not None:
                check(value)
        except ValueError as error:
            raise InputError(f"{flag} {error}.") from None
    if reading.decimal not in (None, ".", ","):
        raise InputError("--decimal must be a point or a comma.")
    layout = _SeriesLayout(known, options.get("column"))
    table = open_table(Path(path).expanduser(), layout, reading, options.get("sheet"))
    if not len(table):
        raise InputError(f"{path} holds no rows. It needs a time and a count on each, or one gap between failures.")
    table.columns = {name: column for name, column in table.columns.items() if _is_used(name, column)}
    return table
