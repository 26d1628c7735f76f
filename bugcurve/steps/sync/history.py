"""The history that syncs build up by comparing what they fetch with what is stored."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta, tzinfo

from bugcurve.records import Change, ChangedField, Issue, Release
from bugcurve.storage import changes, trackers
from bugcurve.storage.changes import SeparateChange
from bugcurve.storage.trackers import Connection, SyncState

_LONGEST_GAP = timedelta(days=8)  # between syncs. Over a longer one, too much can come and go unseen

Period = tuple[datetime, datetime]


def compare_scans(connection: Connection, project: str, state: SyncState, today: date, zone: tzinfo) -> None:
    """Records how the issues differ in the full scan that has just ended."""
    previous = last_day_seen(state, zone)
    if previous is None or state.watched_from is None:
        return
    if today < previous:  # an older export has taken a newer one's place
        changes.drop_separate(connection, project, after=_end_of(today, zone))
    # So that each of the two days is seen as it was read.
    undated = _end_of(previous, zone), start_of(today, zone)
    pairs = trackers.differing_in_next_scan(connection, project, state.scan)
    changes.save_separate(connection, project, differences(pairs, undated))


def differences(pairs: Iterable[tuple[Issue, Issue]], undated: Period | None = None) -> list[SeparateChange]:
    return [change for before, after in pairs for change in _differences(before, after, undated)]


def _differences(before: Issue, after: Issue, undated: Period | None) -> Iterator[SeparateChange]:
    """Dated by the issue's update, or in a source without those by the end of the `undated` period between readings.

    A difference in an issue that was not updated is a rename or a correction, which holds for the past too.
    """
    period = (before.updated, after.updated) if before.updated and after.updated else undated
    if period is None or period[0] >= period[1] or before.created != after.created:
        return
    earliest, latest = period
    closing = after.closed if after.closed and earliest < after.closed <= latest else latest
    old, new = _values(before), _values(after)
    for field in old:
        if {*old[field]} == {*new[field]}:
            continue
        is_state = field in ("status", "resolution")
        change = Change(after.key, closing if is_state else latest, field, old[field], new[field])
        yield SeparateChange(after.id, change, earliest=earliest)
        if is_state and before.closed and not after.closed and old[field]:
            # Reopening wipes out when it was closed, which may be on record nowhere else.
            closed = Change(after.key, before.closed, field, (), old[field])
            yield SeparateChange(after.id, closed, earliest=before.closed - changes.SAME_EDIT)


def _values(issue: Issue) -> dict[ChangedField, tuple[str, ...]]:
    return {
        "type": _one(issue.type),
        "status": _one(issue.status),
        "resolution": _one(issue.resolution),
        "priority": _one(issue.priority),
        "labels": issue.labels,
        "affects_versions": issue.affects_versions,
        "fix_versions": issue.fix_versions or _one(issue.milestone),
    }


def _one(value: object) -> tuple[str, ...]:
    return (str(value),) if value else ()


def with_stored_changes(issue: Issue, stored: Sequence[Change]) -> Issue:
    """For an issue that came with no changelog, or with only a part of it."""
    fetched = {(change.at, change.field) for change in issue.changes}
    return replace(issue, changes=(*(each for each in stored if (each.at, each.field) not in fetched), *issue.changes))


def with_planned_days(
    stored: Iterable[Release], fetched: Sequence[Release], at: datetime, zone: tzinfo
) -> list[Release]:
    """The `fetched` releases with the earlier changes of their plans, and those that show `at` this sync."""
    known = {release.name: release for release in stored}
    merged = []
    for release in fetched:
        before = known.get(release.name)
        history = [change for change in before.changes if change.at <= at] if before else []
        was_planned = not (before or release).released
        old, new = _one(before and before.day_in(zone)), _one(release.day_in(zone))
        if was_planned and old != new and not release.estimated:
            history.append(Change(release.name, at, "planned_for", old, new))
        merged.append(replace(release, changes=release.changes or tuple(history)))
    return merged


def start_of(day: date, zone: tzinfo) -> datetime:
    return datetime.combine(day, time.min, zone)


def _end_of(day: date, zone: tzinfo) -> datetime:
    return datetime.combine(day, time.max, zone)


def last_day_seen(state: SyncState, zone: tzinfo) -> date | None:
    if state.facts is None or state.last_complete_sync is None:
        return None
    return state.facts.observed_until or state.last_complete_sync.astimezone(zone).date()


def watched_from(state: SyncState, today: date, zone: tzinfo) -> date:
    """The day since which no sync, up to one of `today`, has come long after the one before."""
    previous = last_day_seen(state, zone)
    if state.watched_from is None or previous is None or not timedelta(0) <= today - previous <= _LONGEST_GAP:
        return today
    return state.watched_from


def history_from(own: date | None, state: SyncState, zone: tzinfo) -> date | None:
    """The first day from which changes are known: by the source's `own` account, by its events, or by watching."""
    days = [own] if own else []
    today = last_day_seen(state, zone)
    if state.watched_from and today and state.watched_from < today:
        days.append(state.watched_from)
    if state.events_cursor and state.watched_from:
        since, until = (state.events_cursor[name] for name in ("since", "until"))
        # A day's grace, since a night's events are read after its issues, and the server's clock is not ours.
        if _day(until, zone) >= state.watched_from - timedelta(days=1):
            days.append(_day(since, zone) if since else date.min)
    return min(days, default=None)


def _day(timestamp: str, zone: tzinfo) -> date:
    return datetime.fromisoformat(timestamp).astimezone(zone).date()
