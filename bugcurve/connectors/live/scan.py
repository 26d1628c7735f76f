"""Read a list of issues in order of update, without a gap, while people are changing it.

`paging` goes through the list. Where it had to hop, the span is in `doubts`, and if the tracker changed meanwhile it is
read again. This module joins the two, and keeps the cursor from which a scan resumes or the next one starts.

Times are epoch milliseconds.
"""

from collections.abc import Iterator
from typing import Any

from bugcurve.connectors.base import Cursor, Page, StaleCursorError
from bugcurve.connectors.live.gaps import Doubts
from bugcurve.connectors.live.listing import INDEX_LAG, MINUTE, Batch, Listing
from bugcurve.connectors.live.paging import Pager, Step
from bugcurve.connectors.live.recent_rows import RecentRows
from bugcurve.connectors.live.session import TrackerSession
from bugcurve.errors import TransientError

_OVERLAP = 60 * MINUTE  # read again by the next sync, as far as it fits a page
_MAX_REREADINGS = 6


class Scan:
    def __init__(self, listing: Listing, cursor: Cursor | None, session: TrackerSession) -> None:
        self._listing, self._session = listing, session
        self._start: Cursor = {"since": 0, "began": self._now(), "had_rows": False} | (cursor or {})
        self._reached: int = self._start["since"]
        self._recent = RecentRows()
        self._doubts = Doubts(self._start)
        slack = self._start.get("slack", listing.slack)
        self._pager = Pager(listing, session, self._start["began"], slack, self._mark_before_first_hop)
        self._passed_on = 0

    def pages(self) -> Iterator[Page]:
        yield from self._to_the_end(self._start["since"])
        if self._start["had_rows"] and self._pager.found_no_rows:
            raise StaleCursorError("the tracker shows no issues at all")
        yield from self._settle_doubts()
        if not self._pager.slack and self._ends_in_a_crowded_minute():
            next(self._steps(self._next_since()))  # shows now, not on a quiet night, whether the server rounds
        had_rows = bool(self._recent) or self._start["had_rows"]
        yield Page((), {"since": self._next_since(), "slack": self._pager.slack, "had_rows": had_rows})

    def _steps(self, since: int) -> Iterator[Step]:
        return self._pager.steps(since, self._has_read_rows())

    def _has_read_rows(self) -> bool:
        """In this scan, which may have been interrupted."""
        return bool(self._recent) or bool(self._start.get("read_rows"))

    def _to_the_end(self, since: int) -> Iterator[Page]:
        for step in self._steps(since):
            self._reached = max(self._reached, min(step.reached, self._now()))
            if step.hopped_since is not None:
                rows = step.batch.rows
                self._doubts.add(step.hopped_since, rows[0].updated if rows else max(step.reached, self._now()))
            yield self._page(step.batch)

    def _settle_doubts(self) -> Iterator[Page]:
        mark = self._doubts.mark
        for _ in range(_MAX_REREADINGS):
            if not self._doubts.spans:
                return
            mark, earlier_mark = self._take_mark(), mark
            if mark and mark == earlier_mark:
                return
            for first, last in [*self._doubts.spans]:
                ids: set[str] = set()
                for step in self._steps(first):
                    ids.update(row.id for row in step.batch.rows if row.updated <= last)
                    yield self._page(step.batch)
                    if step.reached > last:
                        break
                self._doubts.note_reading((first, last), ids)
            # A skipped row may have been edited since, which moved it to the end.
            yield from self._to_the_end(self._next_since())
        if self._doubts.spans:
            raise TransientError("Issues are changing faster than they can be read. Sync again after the bulk edit.")

    def _mark_before_first_hop(self) -> bool:
        """Whether it was taken just now. A mark vouches only for what is read after it."""
        if self._doubts.mark is not None:
            return False
        self._doubts.mark = self._take_mark()
        return True

    def _take_mark(self) -> list[Any]:
        """Empty if it cannot show a change, as when a row dated in the future stays the newest."""
        row, count = self._listing.newest(counted=True)
        if row is None or row.updated > self._now() + MINUTE:
            return []
        # An edit in the same second as the newest row leaves that in place, but shows when its own row comes again.
        return [row.id, row.updated, count, self._recent.edits]

    def _page(self, batch: Batch) -> Page:
        issues = self._recent.add(batch.rows)
        self._passed_on += len(issues)
        cursor = self._start | {
            "since": self._reached,
            "slack": self._pager.slack,
            "read_rows": self._has_read_rows(),
            **self._doubts.as_cursor(),
        }
        return Page(issues, cursor, None if batch.remaining is None else self._passed_on + batch.remaining)

    def _ends_in_a_crowded_minute(self) -> bool:
        times, size = self._recent.times(), self._pager.page_size
        return 0 < size < len(times) and times[-1] - times[-size - 1] < MINUTE

    def _next_since(self) -> int:
        times, size = self._recent.times(), self._pager.page_size
        since = max(self._start["since"], times[-1] - _OVERLAP) if times else self._start["since"]
        if 0 < size <= len(times):
            # Otherwise every quiet night after a bulk edit would read the whole of it.
            since = max(since, times[-size] + self._pager.slack + 1)
        return int(min(since, self._start["began"] - INDEX_LAG))

    def _now(self) -> int:
        return round(self._session.now() * 1000)
