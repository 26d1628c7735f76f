"""The issues of one file, from a table or from saved API responses."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, time, timedelta, tzinfo
from pathlib import Path

from bugcurve.connectors.files.closing import closing_times, resolutions
from bugcurve.connectors.files.dates import OUTSIDE_SPAN, DateColumns, is_date, is_within_span
from bugcurve.connectors.files.layout import Layout
from bugcurve.connectors.files.lists import read_lists, read_versions
from bugcurve.connectors.files.saved_json import Record, SavedJson
from bugcurve.connectors.files.table import BadCellError, Column, Table
from bugcurve.connectors.files.words import GITHUB_HEADERS, ISSUE_HEADERS, NO, VAGUE_HEADERS, YES, folded
from bugcurve.connectors.github import payloads as github
from bugcurve.connectors.jira import payloads as jira
from bugcurve.records import Issue, Release

_DATE_FIELDS = ("created", "updated", "resolved", "status_changed")

_RELEASE_DAY = re.compile(r"(?:19[7-9]|20\d)\d-\d\d-\d\d", re.ASCII)
_ISSUE_NUMBER = re.compile(r"(\d+|\d{1,3}(?:[,. ]\d{3})+)(?:\.0)?")
_ALL_BUGS = "with neither types nor labels, every issue counts as a bug. Export a type column if some are not."
_FUTURE = "is in the future."


@dataclass
class IssueFile:
    path: Path
    unit: str  # what the numbers beside the issues count
    issues: list[tuple[int, Issue]]
    size: int  # rows or entries, pull requests and bad ones included
    matches: int
    from_github: bool
    labels_declare_bugs: bool
    headers: Sequence[str] = ()
    releases: list[Release] = field(default_factory=list)  # JIRA's JSON describes the versions that it names


class IssueLayout(Layout):
    def __init__(self, columns: dict[str, str]) -> None:
        super().__init__(ISSUE_HEADERS, "created", columns)

    def fields(self, names: Sequence[str]) -> dict[str, list[int]]:
        found = super().fields(names)
        # In French, the resolution and its date can have the same header.
        if "resolved" not in found and len(found.get("resolution", ())) == 2:
            found["resolved"] = [found["resolution"].pop()]
        return found


def date_columns(table: Table) -> DateColumns:
    """A column headed `closed` may hold true and false instead of dates."""
    cells = table.cells("resolved")
    if any(cells) and all(folded(cell) in YES | NO for cell in cells if cell):
        states = ["closed" if folded(cell) in YES else "open" for cell in cells]
        table.columns.setdefault("status", Column(table.columns.pop("resolved").header, states))
    return DateColumns(table, _DATE_FIELDS)


def table_issues(
    table: Table,
    dates: DateColumns,
    siblings: Sequence[DateColumns],
    *,
    zone: tzinfo,
    releases: Collection[str],
    closed_statuses: Collection[str],
) -> IssueFile:
    times = {
        name: _zoned(table, dates.read(name, required=name == "created", siblings=siblings), zone)
        for name in _DATE_FIELDS
    }
    latest = _latest_opening()
    for row, opened in enumerate(times["created"]):
        if opened and opened > latest:
            table.reject(row, "created", f"{opened.date()} {_FUTURE}")
    closed = closing_times(table, times, closed_statuses)
    from_github = any(folded(header) in GITHUB_HEADERS for header in table.headers)
    keys = [_key(text, from_github) for text in table.texts("key")]
    texts = {name: table.texts(name) for name in ("type", "status", "priority", "url", "milestone")}
    texts |= {"resolution": resolutions(table), "title": [*map(str, table.cells("title"))]}
    if "type" not in table and "labels" not in table:
        texts["type"] = ["Bug"] * len(table)
    lists = {name: read_lists(table, name) for name in ("labels", "components")}
    lists |= {name: read_versions(table, name, releases) for name in ("affects_versions", "fix_versions")}
    is_pull_request = _pull_requests(table, keys, from_github)
    columns = {"key": keys, "id": keys, "created": times["created"], "updated": times["updated"], "closed": closed}
    columns |= texts | lists
    issues = [
        (table.numbers[row], Issue(**dict(zip(columns, values, strict=True))))
        for row, values in enumerate(zip(*columns.values(), strict=True))
        if row not in table.rejected and not is_pull_request[row]
    ]
    _note_columns(table, from_github)
    by_label = from_github or not any(texts["type"])
    return IssueFile(table.path, table.unit, issues, len(table), table.matches, from_github, by_label, table.headers)


def _key(text: str, from_github: bool) -> str:
    """The same for an issue's number however a spreadsheet formats it, so that overlaps merge."""
    number = _ISSUE_NUMBER.fullmatch(text)
    return "#" * from_github + re.sub(r"\D", "", number[1]) if number else text


def _latest_opening() -> datetime:
    """The newest issue ends the observation, so one from the future would make every release look quiet."""
    return datetime.now(UTC) + timedelta(days=2)


def _zoned(table: Table, moments: list[datetime | None], zone: tzinfo) -> list[datetime | None]:
    if any(moment and not moment.tzinfo and moment.time() != time() for moment in moments):
        message = f"times have no offset, so were read as {zone}. Set timezone to that of whoever made the export."
        table.note("times_without_offset", message)
    return [moment.replace(tzinfo=zone) if moment and not moment.tzinfo else moment for moment in moments]


def _pull_requests(table: Table, keys: list[str], from_github: bool) -> list[bool]:
    """Outside GitHub, a link to a pull request leads from an issue to its fix."""

    def is_set(cell: str) -> bool:
        if folded(cell) not in YES | NO and "http" not in cell:
            raise BadCellError("is neither true nor false.")
        return folded(cell) not in NO

    flags = table.parsed("pull_request", is_set) if from_github else [None] * len(table)
    return [
        bool(flag) or folded(kind) == "pullrequest" or (from_github and url.endswith(f"/pull/{key[1:]}"))
        for flag, kind, url, key in zip(flags, table.cells("type"), table.cells("url"), keys, strict=True)
    ]


def _note_columns(table: Table, from_github: bool) -> None:
    for name, column in table.columns.items():
        if folded(column.header) in VAGUE_HEADERS:
            fix = f'If it is not, name another in columns, or none with columns = {{ {name} = "" }}.'
            table.note("column_guessed", f"the column {table.label(name)} was taken for {name}. {fix}")
    if "type" not in table and "labels" not in table:
        table.note("no_types", _ALL_BUGS)
    elif "type" not in table and not from_github:
        fix = 'If every issue is a bug, set columns = { labels = "" }.'
        table.note("no_types", f"there is no type column, so labels decide which issues are bugs. {fix}")


def api_issues(saved: SavedJson) -> IssueFile | None:
    """None unless the records are JIRA's or GitHub's REST payloads."""
    from_jira = any(isinstance(record.get("fields"), dict) for record in saved.records)
    if not from_jira and not any({"number", "state", "created_at", "labels"} <= r.keys() for r in saved.records):
        return None
    convert = jira.issue_from if from_jira else github.issue_from
    issues = [*saved.converted(lambda record: _checked(convert(record)))]
    found = IssueFile(saved.path, "entry", issues, len(saved.records), saved.matches, not from_jira, not from_jira)
    if from_jira:
        records = [saved.records[number - 1]["fields"] for number, _ in issues]
        found.releases = _releases_named(records)
        if not any("issuetype" in record for record in records):
            found.issues = [(number, replace(issue, type="Bug")) for number, issue in issues]
            saved.reading.note("no_types", _ALL_BUGS, saved.path)
    return found


def _checked(issue: Issue | None) -> Issue | None:
    """The payload readers trust a tracker, but a file may have been edited."""
    if issue is None:
        return None
    texts = [issue.key, issue.type, issue.status, issue.resolution, issue.priority, issue.title, issue.url]
    texts += [issue.milestone, *issue.labels, *issue.affects_versions, *issue.fix_versions, *issue.components]
    if any(type(text) is not str for text in texts):
        raise TypeError
    for moment in filter(None, (issue.created, issue.updated, issue.closed)):
        if not is_within_span(moment):
            raise BadCellError(f"{moment.date()} {OUTSIDE_SPAN}")
    if issue.created > _latest_opening():
        raise BadCellError(f"{issue.created.date()} {_FUTURE}")
    return issue


def _releases_named(records: Iterable[Record]) -> list[Release]:
    versions = (v for record in records for key in ("versions", "fixVersions") for v in record.get(key) or ())
    return [*{v["name"]: jira.release_from(v) for v in versions if _is_described(v)}.values()]


def _is_described(version: object) -> bool:
    if not isinstance(version, dict) or "released" not in version or not isinstance(version.get("name"), str):
        return False
    day = version.get("releaseDate")
    return not day or (_RELEASE_DAY.fullmatch(str(day)) is not None and is_date(day))
