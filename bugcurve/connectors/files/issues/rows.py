"""The issues in a table."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, time, timedelta, tzinfo
from pathlib import Path

from bugcurve.connectors.files.formats.table import BadCellError, Table
from bugcurve.connectors.files.issues.columns import DATE_FIELDS, is_from_github
from bugcurve.connectors.files.issues.statuses import closing_times, resolutions
from bugcurve.connectors.files.values.dates import DateColumns
from bugcurve.connectors.files.values.lists import read_lists, read_versions
from bugcurve.connectors.files.vocabulary import NO, WORDS, YES, folded
from bugcurve.records import Issue, Release

_ISSUE_NUMBER = re.compile(r"(\d+|\d{1,3}(?:[,. ]\d{3})+)(?:\.0)?")
_RANK_AND_NAME = re.compile(r"(?<=\d)(?!\d)")
ALL_BUGS = "with no types, every issue counts as a bug{}. Export a type column if some are not."
FUTURE = "is in the future."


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
    has_history: bool = False


def table_issues(
    table: Table,
    dates: Mapping[Path, DateColumns],
    zone: tzinfo,
    releases: Collection[str],
    statuses: Mapping[str, bool],
) -> IssueFile:
    """`dates` has those of all the project's tables, since one may show how the others write them."""
    own, siblings = dates[table.path], [*dates.values()]
    times = {n: zoned(table, own.read(n, required=n == "created", siblings=siblings), zone) for n in DATE_FIELDS}
    latest = latest_opening()
    for row, opened in enumerate(times["created"]):
        if opened and opened > latest:
            table.reject(row, "created", f"{opened.date()} {FUTURE}")
    closed = closing_times(table, times, statuses)
    from_github = is_from_github(table.headers)
    keys = [issue_key(text, from_github) for text in table.texts("key")]
    texts = {name: table.texts(name) for name in ("status", "url", "milestone")}
    texts |= {"type": _types(table, from_github)}
    texts |= {"priority": table.texts("priority" if "priority" in table else "severity")}
    texts |= {"resolution": resolutions(table), "title": [*map(str, table.cells("title"))]}
    lists = {name: read_lists(table, name) for name in ("labels", "components")}
    lists |= {name: read_versions(table, name, releases) for name in ("affects_versions", "fix_versions")}
    blocking = {severity for severity in {*table.cells("severity")} if severity and _blocks(severity)}
    for row, severity in enumerate(table.cells("severity")):
        if severity in blocking:
            lists["labels"][row] += ("severity: blocker",)  # as a label, it leaves the priority as it is
    if "description" in table:
        from bugcurve.defects.reported import version_clues  # slow to import

        lists["version_clues"] = [*map(version_clues, table.cells("description"), texts["title"])]
    is_pull_request = _pull_requests(table, keys, from_github)
    columns = {"key": keys, "id": keys, "created": times["created"], "updated": times["updated"], "closed": closed}
    columns |= texts | lists
    issues = [
        (table.numbers[row], Issue(**dict(zip(columns, values, strict=True))))
        for row, values in enumerate(zip(*columns.values(), strict=True))
        if row not in table.rejected and not is_pull_request[row]
    ]
    by_label = from_github or not any(texts["type"])
    return IssueFile(table.path, table.unit, issues, len(table), table.matches, from_github, by_label, table.headers)


def issue_key(text: str, from_github: bool = False) -> str:
    """The same for an issue's number however a spreadsheet formats it, so that overlaps merge."""
    number = _ISSUE_NUMBER.fullmatch(text)
    return "#" * from_github + re.sub(r"\D", "", number[1]) if number else text


def latest_opening() -> datetime:
    """The newest issue ends the observation, so one from the future would make every release look quiet."""
    return datetime.now(UTC) + timedelta(days=2)


def zoned(table: Table, moments: list[datetime | None], zone: tzinfo) -> list[datetime | None]:
    if any(moment and not moment.tzinfo and moment.time() != time() for moment in moments):
        message = f"times have no offset, so were read as {zone}. Set timezone to that of whoever made the export."
        table.note("times_without_offset", message)
    return [moment.replace(tzinfo=zone) if moment and not moment.tzinfo else moment for moment in moments]


def _blocks(severity: str) -> bool:
    """By its wording, or by its rank or its name alone where it has both, as "S1 - Critical" does."""
    from bugcurve.defects.classify import is_blocking_level  # slow to import

    parts = [severity, *_RANK_AND_NAME.split(severity, maxsplit=1)]
    return is_blocking_level(severity) or any(folded(part) in WORDS["blocking_severities"] for part in parts)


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


def _types(table: Table, from_github: bool) -> list[str]:
    """A severity shows a tracker of bugs, such as Bugzilla or Mantis, which marks a wish by its severity."""
    if "type" in table:
        return table.texts("type")
    if "severity" in table or "labels" not in table:
        types = [text if folded(text) in WORDS["wish_severities"] else "Bug" for text in table.texts("severity")]
        wishes = f" but the {len(types) - types.count('Bug'):,} whose severity marks a wish" * ({*types} != {"Bug"})
        table.note("no_types", ALL_BUGS.format(wishes))
        return types
    if not from_github:
        fix = 'If every issue is a bug, set columns = { labels = "" }.'
        table.note("no_types", f"there is no type column, so labels decide which issues are bugs. {fix}")
    return table.texts("type")
