"""Which column of an export holds which field: by its header, or failing that by its values."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from bugcurve.connectors.files.formats.headers import UNKNOWN, Header, Layout, Rows, shown_headers
from bugcurve.connectors.files.formats.table import Column, Table, is_blank, mostly
from bugcurve.connectors.files.values.dates import DateColumns, is_date
from bugcurve.connectors.files.vocabulary import ISSUE_HEADERS, NO, VAGUE_HEADERS, WORDS, YES, folded
from bugcurve.errors import InputError

DATE_FIELDS = ("created", "updated", "resolved", "status_changed")

_GITHUB_HEADERS = {"number", "statereason", "createdat", "ispullrequest", "ispr", "htmlurl", "milestone"}
_TELLING_VALUES = {
    "status": WORDS["open_statuses"] | WORDS["closed_statuses"],
    "type": WORDS["types"],
    "priority": WORDS["priorities"],
}
# Linear has Completed and Canceled, and Mantis has Fixed in Version and Target Version.
_IN_TWO_COLUMNS = {"resolved", "fix_versions"}
_JIRA_KEY = re.compile(r"[A-Z][A-Z0-9_]*-\d+")
_MOST_UNKNOWN_COLUMNS = 60


class MissingColumnError(InputError):
    def __init__(self, path: Path, headers: Sequence[str], likely: Sequence[str]) -> None:
        self.likely = likely
        choices = f"{'These hold dates:' if likely else 'Its columns are'} {shown_headers(likely or headers)}"
        fix = "Name the right one" if likely else "Export the day on which each issue was opened, or name its column"
        super().__init__(
            f"{path} has no column for created. {choices}. {fix} with --column created=HEADER, "
            'or in the config, as in columns = { created = "HEADER" }.'
        )


class IssueLayout(Layout):
    def __init__(self, columns: dict[str, str]) -> None:
        super().__init__(ISSUE_HEADERS, "created", columns)
        self._chosen = columns

    def fields(self, names: Sequence[str]) -> dict[str, list[int]]:
        found = super().fields([name * ("%" not in name) for name in names])  # "% erledigt" is no date
        # In French, the resolution and its date can have the same header.
        if "resolved" not in found and len(found.get("resolution", ())) == 2:
            found["resolved"] = [found["resolution"].pop()]
        return found

    def kept(self, names: Sequence[str]) -> dict[str, list[int]]:
        found = self.fields(names)
        if "affects_versions" in found and "description" not in self._chosen:
            found.pop("description", None)  # it is long, and read only for the versions that it names
        taken = {at for positions in found.values() for at in positions}
        rest = self.fields([name * (at not in taken) for at, name in enumerate(names)])
        found |= {f"other {name}": rest[name] for name in _IN_TWO_COLUMNS & rest.keys() - {*self._chosen}}
        if "created" not in found or not (found.keys() >= {"type", "status"} or is_from_github(names)):
            unknown = [at for at, name in enumerate(names) if name and at not in taken and not self.fields([name])]
            found |= {f"{UNKNOWN}{names[at]}": [at] for at in unknown[:_MOST_UNKNOWN_COLUMNS]}
        return found

    def header(self, rows: Rows) -> Header | None:
        header = super().header(rows)
        if header and self.problem(header):  # a row of data may hold more known words, such as Closed
            dated = next((at for at, row in enumerate(rows) if any(map(is_date, row))), 0)
            return super().header(rows[:dated]) or header
        return header

    def check(self, header: Header, path: Path) -> None:
        """The values may yet tell, so a missing column is left to `complete`."""

    def complete(self, table: Table) -> None:
        """Settle the columns that the headers alone do not."""
        for name in _IN_TWO_COLUMNS:
            other = table.columns.pop(f"other {name}", None)
            for row, cell in enumerate(other.cells if other else ()):
                if is_blank(table.columns[name].cells[row]) and (name != "resolved" or is_date(cell)):
                    table.columns[name].cells[row] = cell
        cells = table.cells("resolved")
        if any(cells) and all(folded(cell) in YES | NO for cell in cells if cell):  # a column of flags headed Closed
            states = ["closed" if folded(cell) in YES else "open" for cell in cells]
            table.columns.setdefault("status", Column(table.columns.pop("resolved").header, states))
        for name, column in table.columns.items():
            if name in ISSUE_HEADERS and name not in self._chosen and folded(column.header) in VAGUE_HEADERS:
                _note_guess(table, name)
        values = {at: Counter(table.cells(at)) for at in _unknown(table)}
        for name, known in _TELLING_VALUES.items():
            rows = Counter({at: sum(n for v, n in values[at].items() if folded(v) in known) for at in _unknown(table)})
            self._take(table, name, [at for at, count in rows.most_common(1) if 2 * count > len(table)])
        if len(table) and "created" not in table:
            self._take(table, "key", [at for at in _unknown(table) if _holds_keys(table.cells(at))])
            self._guess_dates(table)

    def _guess_dates(self, table: Table) -> None:
        """An issue is opened before all else. It always has a last update, and a resolved date only once closed."""
        dated = [at for at in _unknown(table) if mostly(table.cells(at), lambda c: not c.isdigit() and is_date(c))]
        names = [*dated, *(name for name in DATE_FIELDS if name in table)]
        columns = DateColumns(table, names)
        days = {name: [moment and moment.date() for moment in columns.read(name)] for name in names}
        full = [at for at in dated if sum(map(bool, days[at])) >= 0.9 * len(table)]  # a blank may be a slip
        self._take(table, "created", [at for at in full if all(_never_after(days[at], days[n]) for n in names)])
        if "created" not in table:
            raise MissingColumnError(table.path, table.headers, [table.columns[at].header for at in full or dated])
        is_closed = [folded(cell) in WORDS["closed_statuses"] for cell in table.cells("status")]
        partial = [at for at in dated if at in table and not all(days[at])]
        closings = [at for at in partial if not any(is_closed) or [*map(bool, days[at])] == is_closed]
        self._take(table, "resolved", closings if len(closings) == 1 else [])
        self._take(table, "updated", [at for at in dated if at in table and all(days[at])])

    def _take(self, table: Table, name: str, candidates: Sequence[str]) -> None:
        if candidates and name not in table and name not in self._chosen:
            table.columns[name] = table.columns.pop(candidates[0])
            _note_guess(table, name)


def is_from_github(headers: Sequence[str]) -> bool:
    return any(folded(header) in _GITHUB_HEADERS for header in headers)


def _unknown(table: Table) -> list[str]:
    return [name for name in table.columns if name.startswith(UNKNOWN)]


def _holds_keys(cells: Sequence[str]) -> bool:
    return len({*cells}) == len(cells) and all(map(_JIRA_KEY.fullmatch, cells))


def _never_after(days: Sequence[date | None], others: Sequence[date | None]) -> bool:
    return all(day <= other for day, other in zip(days, others, strict=True) if day and other)


def _note_guess(table: Table, name: str) -> None:
    fix = f'If it is not, name another with --column {name}=HEADER, or none with columns = {{ {name} = "" }}.'
    table.note("column_guessed", f"the column {table.label(name)} was taken for {name}. {fix}")
