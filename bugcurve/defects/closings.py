"""When an issue was closed and when it was reopened, read from the changes of its status."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, tzinfo

from bugcurve.defects.bug_days import NEVER
from bugcurve.defects.classify import folded
from bugcurve.records import Issue

# For statuses that no issue has today. The others are told by the issues that have them.
_CLOSED = {"closed", "resolved", "done", "fixed", "completed", "cancelled", "canceled", "rejected", "duplicate"}
_OPEN = {"open", "new", "reopened", "to do", "backlog", "in progress", "in review"}


class Closings:
    def __init__(self, issues: Sequence[Issue], history_from: date | None, zone: tzinfo) -> None:
        seen = Counter((folded(issue.status), issue.closed is not None) for issue in issues if issue.status)
        self._means_closed = dict.fromkeys(_CLOSED, True) | dict.fromkeys(_OPEN, False)
        self._means_closed |= {status: seen[status, True] > seen[status, False] for status, _ in seen}
        self._records_statuses = any(change.field == "status" for issue in issues for change in issue.changes)
        self._history_from = history_from
        self._zone = zone

    def of(self, issue: Issue) -> list[tuple[datetime, int]]:
        """Each closing, with the first day on which it no longer held; oldest first."""
        closings: list[tuple[datetime, int]] = []
        closed_at = reopened_at = None
        for at, closes in self._turns(issue):
            if closes:
                closed_at = at
                continue
            if closed_at := closed_at or self._before_history(issue, at):
                closings.append((closed_at, self._day(at)))
            closed_at, reopened_at = None, at
        if issue.closed is None:
            return closings
        if closed_at and reopened_at and issue.closed < reopened_at:
            return [*closings, (closed_at, NEVER)]  # the tracker kept the date of an earlier closing
        if closed_at and closed_at < issue.closed:
            closings.append((closed_at, self._day(issue.closed)))  # it was dated anew while it stayed closed
        return [*closings, (issue.closed, NEVER)]

    def _turns(self, issue: Issue) -> Iterator[tuple[datetime, bool]]:
        """The moments at which it closed (True) or reopened (False)."""
        statuses = [change for change in issue.changes if change.field == "status"]
        resolutions = [change for change in issue.changes if change.field == "resolution"]
        if not statuses and self._records_statuses:
            return
        # In a history without statuses, the resolution alone tells.
        status = statuses[0].old if statuses else ()
        resolution = resolutions[0].old if resolutions else ()
        was_closed = self._is_closed(status, resolution) if status or not statuses else False
        # One edit often changes both, so they are judged together.
        changes = sorted([*statuses, *resolutions], key=lambda change: change.at)
        for position, change in enumerate(changes, 1):
            status, resolution = (change.new, resolution) if change.field == "status" else (status, change.new)
            if position < len(changes) and changes[position].at == change.at:
                continue
            if self._is_closed(status, resolution) != was_closed:
                was_closed = not was_closed
                yield change.at, was_closed

    def _is_closed(self, status: tuple[str, ...], resolution: tuple[str, ...]) -> bool:
        return self._means_closed.get(folded("".join(status)), any(resolution))

    def _before_history(self, issue: Issue, reopened: datetime) -> datetime | None:
        """For a closing that left no trace: it had happened by the day on which history begins."""
        if self._history_from is None or self._history_from.toordinal() >= self._day(reopened):
            return None
        if self._history_from.toordinal() <= self._day(issue.created):
            return issue.created
        return datetime.combine(self._history_from, time(), self._zone)

    def _day(self, moment: datetime) -> int:
        return moment.astimezone(self._zone).toordinal()
