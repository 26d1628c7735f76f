"""The issues of several files as one set, and signs that the set is not the whole project."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Any

from bugcurve.common.formatting import counted
from bugcurve.connectors.files.issues.rows import IssueFile
from bugcurve.connectors.files.reading import Reading, listed, quoted
from bugcurve.connectors.files.vocabulary import LIST_FIELDS
from bugcurve.records import Issue

_JIRA_KEY = re.compile(r"([A-Za-z][A-Za-z0-9_]*)-\d+")
_NEVER_UPDATED = datetime.min.replace(tzinfo=UTC)
_ZONES_APART = timedelta(hours=27)  # two exports of one issue can be this far apart, if made in different zones
_JIRA_LIMIT = (1000,), "JIRA's limit. Export the rest in further files"
_GITHUB_LIMIT = (30, 100, 1000), "the size of a page or a --limit. Use gh's --limit or --paginate to get them all"
_ENOUGH_TO_JUDGE = 25
_OPEN_AND_CLOSED = (
    "some repeated issues are both open and closed, and no update time shows which is later, so they count as open. "
    "Export the Updated column too."
)


def merged(files: Sequence[IssueFile], reading: Reading) -> list[Issue]:
    """An issue that appears twice is kept as it was last updated."""
    kept: dict[Hashable, Issue] = {}
    origins: dict[Hashable, tuple[IssueFile, int]] = {}
    repeats = 0
    for file_number, file in enumerate(files, 1):
        alike: Counter[Hashable] = Counter()
        for number, issue in file.issues:
            identity: Hashable = issue.key.upper()
            if not issue.key:
                identity = _likeness(issue, file_number)
                alike[identity] += 1
                identity = identity, alike[identity]
                name = f"{file.path.name}:{number}"
                issue = replace(issue, id=f"{file_number}/{name}", key=name)
            elif issue.id != issue.key:  # only the key is the same in every format
                issue = replace(issue, id=issue.key)
            earlier = kept.get(identity)
            if earlier is None:
                kept[identity], origins[identity] = issue, (file, number)
            elif abs(earlier.created - issue.created) > _ZONES_APART:
                reading.reject(file.path, f"{file.unit} {number}: {_clash(earlier, *origins[identity])}")
            else:
                if earlier.updated == issue.updated and bool(earlier.closed) != bool(issue.closed):
                    reading.note("status_unclear", _OPEN_AND_CLOSED, file.path)
                kept[identity] = _newer(earlier, issue)
                repeats += 1
        if alike:
            overlap = " Across files, those with the same opening time and title are one." * (len(files) > 1)
            reading.note("no_keys", f"issues with no key are named after their rows.{overlap}", file.path)
    if repeats:
        reading.note("repeats_merged", f"Merged {counted(repeats, 'repeated issue')}, keeping the latest update.")
    return [*kept.values()]


def _likeness(issue: Issue, file_number: int) -> Hashable:
    """A day alone does not show two rows to be one issue."""
    is_telling = issue.title or issue.created.time() != time()
    return issue.created, issue.title, issue.type, 0 if is_telling else file_number


def _clash(earlier: Issue, file: IssueFile, number: int) -> str:
    return (
        f"{quoted(earlier.key)} is also the key of an issue opened on another day ({file.path.name}, {file.unit} "
        f'{number}). Keep each project to its own files, or set columns = {{ key = "" }} if this is no key.'
    )


def _newer(earlier: Issue, later: Issue) -> Issue:
    if earlier.updated == later.updated:  # one row for each version, as database queries give them
        lists: dict[str, Any] = {
            name: tuple(dict.fromkeys(getattr(earlier, name) + getattr(later, name))) for name in LIST_FIELDS
        }
        return replace(later, closed=earlier.closed and later.closed, **lists)
    return max(earlier, later, key=lambda issue: issue.updated or _NEVER_UPDATED)


def note_gaps(
    files: Sequence[IssueFile], issues: Sequence[Issue], reading: Reading, last_day: date, zone: tzinfo
) -> None:
    """A part of a project has fewer bugs than the whole, and so looks readier."""
    size, matches = sum(file.size for file in files), max(file.matches for file in files)
    usual_sizes, limit = _GITHUB_LIMIT if files[0].from_github else _JIRA_LIMIT
    if matches > size:
        message = f"The search found {matches:,} issues, but the export holds {size:,}. Export the rest too."
        reading.note("incomplete_export", message)
    elif not matches and all(file.size == files[0].size in usual_sizes for file in files):
        message = f"holds exactly {files[0].size:,} issues, so may have been cut off at {limit}."
        for file in files:
            reading.note("incomplete_export", message, file.path)
    states = {"open" if issue.closed is None else "closed" for issue in issues}
    if len(issues) >= _ENOUGH_TO_JUDGE and len(states) == 1 and all(issue.status for issue in issues):
        fix = "If the export was filtered by status, bugs are missing: export them all (for gh, --state all)."
        late = sum(
            i.created.astimezone(zone).date() <= last_day < i.closed.astimezone(zone).date() for i in issues if i.closed
        )
        but = f", but the {late:,} that closed after {last_day}, the last day observed, count as open" * bool(late)
        reading.note("incomplete_export", f"Every issue is {states.pop()}{but}. {fix}")
    projects = Counter(key[1].upper() for issue in issues if (key := _JIRA_KEY.fullmatch(issue.key)))
    if len(projects) > 1:
        names = listed((name for name, _ in projects.most_common()), 4)
        reading.note("several_projects", f"Issues of {names} are counted together. Export each project on its own.")
