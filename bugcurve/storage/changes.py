"""The history of issues and releases.

Changes that come with their issue, as a JIRA changelog does, are a column of its row and are replaced with it. Those
that come apart from it have a table, which outlasts full scans: a tracker's events, and what syncs saw for themselves.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from operator import attrgetter
from typing import Any

import sqlalchemy as sa

from bugcurve.records import Change, Issue
from bugcurve.storage.database import upsert
from bugcurve.storage.schema import Moment, metadata, storable

SAME_EDIT = timedelta(seconds=5)  # a tracker stamps an edit and its issue a moment apart
_LISTS = ("labels", "affects_versions", "fix_versions")
_AT = attrgetter("at")

issue_changes = sa.Table(
    "issue_changes",
    metadata,
    sa.Column("project", sa.Text, primary_key=True),
    sa.Column("issue_id", sa.Text, primary_key=True),
    sa.Column("field", sa.Text, primary_key=True),
    sa.Column("at", Moment, primary_key=True),
    sa.Column("event", sa.BigInteger, primary_key=True, autoincrement=False),
    sa.Column("earliest", Moment),
    sa.Column("old", sa.JSON, nullable=False),
    sa.Column("new", sa.JSON, nullable=False),
)


@dataclass(frozen=True, slots=True)
class SeparateChange:
    """A tracker's `event`, or else a difference between two syncs, made between `earliest` and the change's time."""

    issue_id: str
    change: Change
    event: int = 0
    earliest: datetime | None = None


def as_json(changes: Iterable[Change]) -> list[list[Any]]:
    return [[c.at.isoformat(), c.field, _texts(c.old), _texts(c.new)] for c in sorted(changes, key=_AT)]


def from_json(key: str, rows: Iterable[list[Any]]) -> tuple[Change, ...]:
    return tuple(Change(key, datetime.fromisoformat(at), field, tuple(old), tuple(new)) for at, field, old, new in rows)


def save_separate(connection: sa.Connection, project: str, found: Iterable[SeparateChange]) -> None:
    rows = {
        (each.issue_id, each.change.field, each.change.at, each.event): {
            "project": project,
            "issue_id": storable(each.issue_id),
            "field": each.change.field,
            "at": each.change.at,
            "event": each.event,
            "earliest": each.earliest,
            "old": _texts(each.change.old),
            "new": _texts(each.change.new),
        }
        for each in found
    }
    upsert(connection, issue_changes, [*rows.values()])


def drop_separate(connection: sa.Connection, project: str, after: datetime | None = None) -> None:
    later = issue_changes.c.at > after if after else sa.true()
    connection.execute(issue_changes.delete().where(issue_changes.c.project == project, later))


def move_separate(
    connection: sa.Connection, project: str, loaded: Mapping[str, list[sa.Row[Any]]], new_ids: Mapping[str, str | None]
) -> None:
    """Those of an issue whose new id is None are dropped."""
    for old_id in new_ids:
        connection.execute(issue_changes.delete().filter_by(project=project, issue_id=old_id))
    for old_id, new_id in new_ids.items():
        if new_id is not None:
            upsert(connection, issue_changes, [row._asdict() | {"issue_id": new_id} for row in loaded[old_id]])


def load_separate(connection: sa.Connection, project: str) -> dict[str, list[sa.Row[Any]]]:
    """By the issue's id, oldest first."""
    by_issue = defaultdict(list)
    for row in connection.execute(sa.select(issue_changes).filter_by(project=project).order_by("at", "event", "field")):
        by_issue[row.issue_id].append(row)
    return by_issue


def with_separate(issue: Issue, rows: Sequence[sa.Row[Any]], synced: datetime | None) -> Issue:
    """The issue with all its changes, oldest first, less the differences that the tracker's own account explains."""
    # Events may have been read later than the issue, and so tell of a state that is not stored yet.
    until = max(issue.updated + SAME_EDIT, synced) if issue.updated and synced else None
    pairs = [
        (Change(issue.key, row.at, row.field, tuple(row.old), tuple(row.new)), row.earliest)
        for row in rows
        if until is None or row.at <= until
    ]
    reported = [*issue.changes, *(change for change, earliest in pairs if earliest is None)]
    seen: list[Change] = []
    for change, earliest in pairs:
        if earliest is not None and not _is_explained(change, earliest, reported, seen):
            seen.append(change)
    return replace(issue, changes=tuple(_with_old_resolutions(sorted(reported + seen, key=_AT))))


def _with_old_resolutions(history: Iterable[Change]) -> Iterator[Change]:
    """An event of reopening does not say which resolution it ends."""
    resolution: tuple[str, ...] = ()
    for change in history:
        yield (
            replace(change, old=resolution)
            if change.field == "resolution" and not (change.old or change.new)
            else change
        )
        resolution = change.new if change.field == "resolution" else resolution


def _is_explained(seen: Change, earliest: datetime, reported: list[Change], seen_before: list[Change]) -> bool:
    until = seen.at + SAME_EDIT
    known = [change for change in reported + seen_before if change.field == seen.field and change.at <= until]
    last = max(reversed(known), key=_AT, default=None)
    if last is None or last.at > earliest:
        return last is not None
    # A file of changes may give only their days. Of a list, an older change may tell only what joined it.
    return {*last.new} == {*seen.new} and (seen.field not in _LISTS or earliest - last.at < timedelta(days=1))


def _texts(values: Iterable[str]) -> list[str]:
    return [*map(storable, values)]
