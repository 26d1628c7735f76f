"""What was fetched from each project's tracker: issues, releases, and how far the sync has come.

Full scans are numbered, and each writes its own rows beside the counted ones. When it is complete and accepted, the
state's `scan` moves on to it in one step. Rows under lower numbers are the retired issues.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from datetime import date, datetime
from typing import Any

import sqlalchemy as sa
from pydantic import TypeAdapter

from bugcurve.records import Change, Issue, Release, SourceFacts
from bugcurve.storage import changes
from bugcurve.storage.database import upsert
from bugcurve.storage.schema import Moment, metadata, storable

Connection = sa.Connection  # for callers that pass one on, and may not import SQLAlchemy

_TEXTS = ("key", "type", "status", "resolution", "priority", "title", "url", "milestone")
_LISTS = ("labels", "affects_versions", "fix_versions", "components", "version_clues")
_TIMES = ("created", "updated", "closed")
_IDS_A_QUERY = 1_000
_FACTS: TypeAdapter[SourceFacts | None] = TypeAdapter(SourceFacts | None)

sync_states = sa.Table(
    "sync_states",
    metadata,
    sa.Column("project", sa.Text, primary_key=True),
    sa.Column("identity", sa.Text, nullable=False),
    sa.Column("cursor", sa.JSON),
    sa.Column("scan", sa.Integer, nullable=False),
    sa.Column("full_scan_started", Moment),
    sa.Column("full_scan_identity", sa.Text, nullable=False),
    sa.Column("full_scan_cursor", sa.JSON),
    sa.Column("fingerprint", sa.Text),
    sa.Column("last_complete_sync", Moment),
    sa.Column("last_full_sync", Moment),
    sa.Column("facts", sa.JSON),
    sa.Column("revision", sa.BigInteger, nullable=False),
    sa.Column("contents", sa.Text),
    sa.Column("events_cursor", sa.JSON),
    sa.Column("watched_from", sa.Date),
)

issues = sa.Table(
    "issues",
    metadata,
    sa.Column("project", sa.Text, primary_key=True),
    sa.Column("scan", sa.Integer, primary_key=True),
    sa.Column("id", sa.Text, primary_key=True),
    *(sa.Column(name, Moment, nullable=name != "created") for name in _TIMES),
    *(sa.Column(name, sa.Text, nullable=False) for name in _TEXTS),
    *(sa.Column(name, sa.JSON, nullable=False) for name in _LISTS),
    sa.Column("changes", sa.JSON, nullable=False),
)

_FIELDS = [issues.c[name] for name in ("id", *_TIMES, *_TEXTS, *_LISTS)]

releases = sa.Table(
    "releases",
    metadata,
    sa.Column("project", sa.Text, primary_key=True),
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("released", sa.Boolean, nullable=False),
    sa.Column("day", sa.Date),
    sa.Column("moment", Moment),
    sa.Column("estimated", sa.Boolean, nullable=False),
    sa.Column("changes", sa.JSON, nullable=False),
)


@dataclass(frozen=True)
class SyncState:
    identity: str = ""
    cursor: dict[str, Any] | None = None
    scan: int = 0  # the one whose rows are counted
    full_scan_started: datetime | None = None  # set while the next is unfinished
    full_scan_identity: str = ""
    full_scan_cursor: dict[str, Any] | None = None
    fingerprint: str | None = None
    last_complete_sync: datetime | None = None
    last_full_sync: datetime | None = None
    facts: SourceFacts | None = None
    revision: int = 0  # rises with every write, so that readers can keep what they loaded
    contents: str | None = None  # what the counted scan read of each issue
    events_cursor: dict[str, Any] | None = None
    watched_from: date | None = None  # since then, syncs have followed each other closely enough to see changes


def load_state(connection: sa.Connection, project: str) -> SyncState:
    row = connection.execute(sa.select(sync_states).where(sync_states.c.project == project)).mappings().first()
    if row is None:
        return SyncState()
    values = {field.name: row[field.name] for field in fields(SyncState)}
    facts = row["facts"]
    # Format 0003 called the warnings notices.
    values["facts"] = _FACTS.validate_python(facts and {"warnings": facts.get("notices", ()), **facts})
    return SyncState(**values)


def save_state(connection: sa.Connection, project: str, state: SyncState) -> None:
    values = vars(state) | {"facts": _FACTS.dump_python(state.facts, mode="json")}
    del values["revision"]
    update = sync_states.update().where(sync_states.c.project == project).values(revision=sync_states.c.revision + 1)
    if not connection.execute(update, values).rowcount:
        connection.execute(sync_states.insert(), values | {"project": project, "revision": 1})


def save_issues(connection: sa.Connection, project: str, scan: int, fetched: Iterable[Issue]) -> None:
    rows = {
        issue.id: {
            "project": project,
            "id": storable(issue.id),
            **{name: getattr(issue, name) for name in _TIMES},
            **{name: storable(getattr(issue, name)) for name in _TEXTS},
            **{name: [storable(text) for text in getattr(issue, name)] for name in _LISTS},
            "changes": changes.as_json(issue.changes),
            "scan": scan,
        }
        for issue in fetched
    }
    upsert(connection, issues, [*rows.values()])


def _of_scan(project: str, scan: int | sa.ScalarSelect[int]) -> sa.ColumnElement[bool]:
    return (issues.c.project == project) & (issues.c.scan == scan)


def _counted(project: str) -> sa.ColumnElement[bool]:
    return _of_scan(project, sa.select(sync_states.c.scan).where(sync_states.c.project == project).scalar_subquery())


def load_issues(connection: sa.Connection, project: str) -> list[Issue]:
    """Those that are counted, each with all its known changes."""
    separate, synced = changes.load_separate(connection, project), load_state(connection, project).last_complete_sync
    loaded = []
    for row in connection.execute(sa.select(*_FIELDS, issues.c.changes).where(_counted(project))).mappings():
        issue = _issue(row, changes.from_json(row["key"], row["changes"]))
        loaded.append(changes.with_separate(issue, separate[issue.id], synced) if issue.id in separate else issue)
    return loaded


def issues_by_id(connection: sa.Connection, project: str, scan: int, ids: Sequence[str]) -> dict[str, Issue]:
    """Without their changes."""
    query = sa.select(*_FIELDS).where(_of_scan(project, scan), issues.c.id.in_([*map(storable, ids)]))
    return {row["id"]: _issue(row) for row in connection.execute(query).mappings()}


def changes_by_id(
    connection: sa.Connection, project: str, scan: int, ids: Sequence[str]
) -> dict[str, tuple[Change, ...]]:
    """The changes that came with these issues."""
    query = sa.select(issues.c.id, issues.c.key, issues.c.changes)
    rows = connection.execute(query.where(_of_scan(project, scan), issues.c.id.in_([*map(storable, ids)])))
    return {row.id: changes.from_json(row.key, row.changes) for row in rows}


def differing_in_next_scan(connection: sa.Connection, project: str, scan: int) -> Iterator[tuple[Issue, Issue]]:
    """The issues of `scan` whose history may have gone on, each with what it is in the next."""
    lists = [sa.cast(issues.c[name], sa.Text) for name in ("labels", "affects_versions", "fix_versions")]
    compared = [*(issues.c[name] for name in ("id", "type", "status", "resolution", "priority", "milestone")), *lists]
    earlier, later = (sa.select(*compared).where(_of_scan(project, number)) for number in (scan, scan + 1))
    ids = [*connection.scalars(earlier.except_(later))]
    for start in range(0, len(ids), _IDS_A_QUERY):
        old, new = (issues_by_id(connection, project, at, ids[start : start + _IDS_A_QUERY]) for at in (scan, scan + 1))
        yield from ((old[issue_id], issue) for issue_id, issue in new.items())


def _issue(row: sa.RowMapping, history: tuple[Change, ...] = ()) -> Issue:
    return Issue(**{**row, **{name: tuple(row[name]) for name in _LISTS}, "changes": history})


def count_issues(connection: sa.Connection, project: str) -> int:
    return connection.execute(sa.select(sa.func.count()).where(_counted(project))).scalar_one()


def ids_not_seen_again(connection: sa.Connection, project: str, scan: int) -> list[str]:
    """Of the issues of `scan`, those that the next one lacks."""
    # Not a join: PostgreSQL has no statistics on so fresh a scan, and would compare every pair of rows.
    earlier, later = (sa.select(issues.c.id).where(_of_scan(project, number)) for number in (scan, scan + 1))
    return [*connection.scalars(earlier.except_(later))]


def openings(connection: sa.Connection, project: str, scan: int) -> Iterable[tuple[str, str, datetime]]:
    """The id, key and opening time of each issue of `scan`."""
    return connection.execute(sa.select(issues.c.id, issues.c.key, issues.c.created).where(_of_scan(project, scan)))


def follow_new_ids(connection: sa.Connection, project: str, scan: int) -> None:
    """Keep separate changes with their issues where the next scan has other ids, as a migrated tracker does."""
    if not (separate := changes.load_separate(connection, project)):
        return
    later = [*openings(connection, project, scan + 1)]
    by_key, opened = {(key, created): id_ for id_, key, created in later}, {id_: created for id_, _, created in later}
    new_ids = {
        id_: by_key.get((key, created), None if id_ in opened else id_)
        for id_, key, created in [*openings(connection, project, scan)]
        if id_ in separate and opened.get(id_) != created
    }
    changes.move_separate(connection, project, separate, new_ids)


def drop_superseded(connection: sa.Connection, project: str, scan: int) -> None:
    """Of `scan`, keep only the issues that the next one lacks."""
    if gone := [{"gone": issue_id} for issue_id in ids_not_seen_again(connection, project, scan)]:
        set_aside = issues.update().where(_of_scan(project, scan), issues.c.id == sa.bindparam("gone"))
        connection.execute(set_aside.values(scan=-scan), gone)
    drop_scan(connection, project, scan)


def drop_scan(connection: sa.Connection, project: str, scan: int) -> None:
    connection.execute(issues.delete().where(_of_scan(project, scan)))


def replace_releases(connection: sa.Connection, project: str, fetched: Iterable[Release]) -> None:
    connection.execute(releases.delete().where(releases.c.project == project))
    rows = [
        {"project": project, "name": storable(r.name), "released": r.released, "day": r.day, "moment": r.moment}
        | {"estimated": r.estimated, "changes": changes.as_json(r.changes)}
        for r in fetched
    ]
    upsert(connection, releases, rows)


def load_releases(connection: sa.Connection, project: str) -> list[Release]:
    rows = connection.execute(sa.select(releases).where(releases.c.project == project))
    loaded = [
        Release(
            name=row.name,
            released=row.released,
            day=row.day,
            moment=row.moment,
            estimated=row.estimated,
            changes=changes.from_json(row.name, row.changes),
        )
        for row in rows
    ]
    return sorted(loaded, key=lambda release: release.name)  # here, since the two databases collate differently
