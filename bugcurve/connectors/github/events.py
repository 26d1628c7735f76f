"""A repository's issue events, which GitHub lists newest first and only 30,000 deep."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from datetime import UTC, datetime, timedelta
from itertools import count
from typing import Any

from bugcurve.connectors.base import Cursor, Event, EventPage
from bugcurve.connectors.github.api import PAGE_SIZE, GitHubApi, NextPage
from bugcurve.connectors.live.page_size import PageSize
from bugcurve.connectors.live.session import RefusalError
from bugcurve.connectors.timestamps import parse_timestamp
from bugcurve.errors import TransientError
from bugcurve.records import Change, ChangedField

_OVERLAP = timedelta(minutes=5)
_MOST_PAGES = 6_000  # the whole list, in the smallest pages

_Edit = tuple[ChangedField, tuple[str, ...], tuple[str, ...]]


class EventReader:
    """Besides `since` and `until`, its cursor has the page where `older` events go on, and whether they are `done`."""

    def __init__(self, api: GitHubApi, repository_path: str) -> None:
        self._api, self._path = api, f"{repository_path}/issues/events"
        self._size = PageSize(PAGE_SIZE)

    def starting_now(self) -> Cursor:
        now = self._now()
        return {"since": now, "until": now, "older": None, "done": False, "any": False}

    def new(self, cursor: Cursor, most_pages: int | None) -> Iterator[EventPage]:
        """If there are more than `most_pages`, the history is complete only from where they end."""
        now, known = self._now(), parse_timestamp(cursor["until"]) - _OVERLAP
        after = cursor | {"until": now}
        for number, (events, progress) in enumerate(self._pages(None, cursor["any"]), 1):
            yield EventPage(events, cursor)
            after["any"] = True
            if progress["since"] is None or parse_timestamp(progress["since"]) < known:
                after |= progress if progress["since"] is None else {}
                break
            if progress["done"] or number == most_pages:
                after |= progress
                break
        yield EventPage((), after)

    def old(self, cursor: Cursor) -> Iterator[EventPage]:
        following = NextPage(**cursor["older"]) if cursor["older"] else None
        for events, progress in self._pages(following, expected=True):
            times = (cursor["since"], progress["since"])
            cursor = cursor | progress | {"since": min(times, key=parse_timestamp) if all(times) else None, "any": True}
            yield EventPage(events, cursor)
        yield EventPage((), cursor | {"done": True})

    def _pages(self, following: NextPage | None, expected: bool) -> Iterator[tuple[list[Event], Cursor]]:
        """Each with how far back the reading has come."""
        oldest = None
        for number in count(1):
            full = following.rows if following else None
            try:
                answer = self._api.page(self._path, following, self._size, expected)
            except RefusalError as refusal:
                if refusal.status == 404 and not expected:
                    return  # a server without the list
                if refusal.status != 422 or following is None:
                    raise
                answer = None  # as deep as GitHub goes
            if answer and not answer.rows and (expected or following):
                raise TransientError(f"{self._api.session.host} listed no events where some were expected.")
            if answer is None or not answer.rows:
                if oldest:
                    yield [], {"since": oldest, "older": None, "done": True}
                return
            oldest = parse_timestamp(answer.rows[-1]["created_at"]).isoformat()
            following = answer.next_page if number < _MOST_PAGES else None
            # A list that GitHub has cut off ends with a full page.
            is_whole = answer.next is None and len(answer.rows) < min(full or PAGE_SIZE, answer.size or PAGE_SIZE)
            yield (
                [event for row in answer.rows for event in events_from(row)],
                {
                    "since": None if is_whole else oldest,
                    "older": following and asdict(following),
                    "done": not following,
                },
            )
            if following is None:
                return

    def _now(self) -> str:
        return datetime.fromtimestamp(self._api.session.now(), UTC).isoformat()


def events_from(row: Mapping[str, Any]) -> list[Event]:
    """Nothing for a pull request, a deleted issue, or an event that changes nothing that is counted."""
    issue = row.get("issue")
    if not issue or issue.get("pull_request") is not None:
        return []
    key, at = f"#{issue['number']}", parse_timestamp(row["created_at"])
    return [Event(row["id"], str(issue["id"]), Change(key, at, *edit)) for edit in _edits(row)]


def _edits(row: Mapping[str, Any]) -> list[_Edit]:
    def named(field: str, by: str = "name", within: Mapping[str, Any] = row) -> tuple[str, ...]:
        name = (within.get(field) or {}).get(by)
        return (name,) if name else ()

    match row["event"]:
        case "labeled" if named("label"):
            return [("labels", (), named("label"))]
        case "unlabeled" if named("label"):
            return [("labels", named("label"), ())]
        case "milestoned" if named("milestone", "title"):
            return [("fix_versions", (), named("milestone", "title"))]
        case "demilestoned" if named("milestone", "title"):
            return [("fix_versions", named("milestone", "title"), ())]
        case "closed":
            return [("status", ("open",), ("closed",)), ("resolution", (), (row.get("state_reason") or "completed",))]
        case "reopened":  # which does not say what the resolution was
            return [("status", ("closed",), ("open",)), ("resolution", (), ())]
        # Some servers name no type in these. Only an addition can be undone without.
        case "issue_type_added":
            return [("type", (), named("issue_type") or named("type", within=row["issue"]))]
        case "issue_type_changed" if named("prev_issue_type"):
            return [("type", named("prev_issue_type"), named("issue_type"))]
        case "issue_type_removed" if removed := named("prev_issue_type") or named("issue_type"):
            return [("type", removed, ())]
    return []
