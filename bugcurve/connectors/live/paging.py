"""Go through a listing from one time to its end, and make sure that it is the end.

A next page by position is unsafe: when a row already read is edited or deleted, an unread one slides behind the
position. So each page is asked for anew, from the last time seen. Only where so many rows share that time that this
would waste requests or never get past them does the pager hop to the server's own next page.
"""

from array import array
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from bugcurve.connectors.live.listing import INDEX_LAG, MINUTE, Batch, Listing, Row
from bugcurve.connectors.live.session import TrackerSession
from bugcurve.errors import RunError, TransientError

_REPEAT_SHARE = 0.07  # of the rows read, the most that asking anew may repeat
_TRUSTED_AFTER = 3  # rows in order, before we believe that the list has reached their time
_MAX_STALLS = 20
_MAX_FALSE_ENDS = 3
_COLLAPSED_SHARE = 0.9  # of the rows promised. Fewer than that is more than a few deletions explain


@dataclass(frozen=True)
class Step:
    batch: Batch
    reached: int  # every row before this time has been read, unless a hop skipped it
    hopped_since: int | None  # if the batch came by a hop, where the query began


class Pager:
    def __init__(
        self, listing: Listing, session: TrackerSession, began: int, slack: int, prepare_hop: Callable[[], bool]
    ) -> None:
        """`prepare_hop` is called before each hop. If it returns True, the query starts anew instead."""
        self._listing, self._session, self._began, self._prepare_hop = listing, session, began, prepare_hop
        self.slack = slack
        self.page_size = 0  # the largest so far that was not the last
        self.found_no_rows = False  # whether the whole list turned out to be empty

    def steps(self, since: int, has_rows: bool) -> Iterator[Step]:
        """`has_rows` says that the list is known not to be empty."""
        end = _End(self._listing, self._session, since, has_rows)
        while True:
            for step in self._until_it_ends(since):
                end.note(step.batch)
                since = step.reached
                yield step
            if end.is_real(self.page_size):
                self.found_no_rows = end.list_is_empty
                return

    def _until_it_ends(self, since: int) -> Iterator[Step]:
        reached, hop, stalls = since, None, 0
        times = array("q")  # of the rows since the last query
        batch: Batch | None = None
        previous: set[str] = set()
        while True:
            batch = self._read(since, hop, batch)
            times.extend(row.updated for row in batch.rows)
            if hop is None and times and since - MINUTE < times[0] < since - self.slack:
                self.slack = MINUTE - 1  # this server rounds a query's time down to the minute
            if batch.by_update and self._shows_progress(times, len(batch.rows)):
                reached = max(reached, times[-_TRUSTED_AFTER])
            yield Step(batch, reached, None if hop is None else since)
            if batch.hop is None:
                return
            self.page_size = max(self.page_size, len(batch.rows))
            ids = {row.id for row in batch.rows}
            stalls, previous = (stalls + 1 if hop is not None and ids <= previous else 0), ids or previous
            if stalls >= _MAX_STALLS:
                raise RunError("The tracker keeps sending the same page. Check for a cache or a proxy in front of it.")
            repeats = len(times) - bisect_left(times, reached - self.slack)
            cheap_anew = reached > since and batch.by_update and repeats <= _REPEAT_SHARE * len(times)
            if cheap_anew or self._prepare_hop():
                since, hop, times = reached, None, array("q")
            else:
                hop = batch.hop

    def _read(self, since: int, hop: Any, before: Batch | None) -> Batch:
        def falls_short(batch: Batch) -> bool:
            if not batch.rows:
                return batch.hop is not None or (before is not None and before.by_update)
            if before is None or before.remaining is None or batch.remaining is None:
                return False
            return len(batch.rows) + batch.remaining + 1 < _COLLAPSED_SHARE * before.remaining

        return self._session.confirmed(lambda: self._listing.read(since, hop), falls_short)

    def _shows_progress(self, times: Sequence[int], added: int) -> bool:
        """A lagging index lists a freshly edited issue in its old place, but with its new time."""
        if len(times) < _TRUSTED_AFTER or any(a > b for a, b in pairwise(times[-added - _TRUSTED_AFTER :])):
            return False
        return not times[0] <= self._began - INDEX_LAG < times[-_TRUSTED_AFTER]


class _End:
    """Holds the end of a reading against the row that the tracker calls its newest."""

    def __init__(self, listing: Listing, session: TrackerSession, since: int, has_rows: bool) -> None:
        self._listing, self._session, self._since, self._has_rows = listing, session, since, has_rows
        self._last: Sequence[Row] = ()  # the last page
        self._before_last: Sequence[Row] = ()  # the one before it that had rows
        self._was_full = False
        self._newest: Row | None = None
        self._false_ends: list[Sequence[Row]] = []  # the last row of each

    @property
    def list_is_empty(self) -> bool:
        return not self._has_rows and self._newest is None

    def note(self, batch: Batch) -> None:
        self._before_last, self._last = self._last or self._before_last, batch.rows
        self._was_full = batch.full
        self._has_rows = self._has_rows or bool(batch.rows)

    def is_real(self, page_size: int) -> bool:
        if self._newest is None and not self._needs_confirming(page_size):
            return True
        if self._newest and self._has_reached(self._newest):  # a busy tracker always has a still newer one
            return True
        self._newest = self._session.confirmed(
            lambda: self._listing.newest(counted=False)[0], lambda row: row is None and self._has_rows
        )
        if self._newest is None:
            if self._has_rows:
                raise self._cut_short(" If its issues are really gone, sync with --full.")
            return True
        if self._newest.updated < self._since or self._has_reached(self._newest):
            return True
        if self._false_ends.count(self._last[-1:]) >= _MAX_FALSE_ENDS or len(self._false_ends) >= _MAX_STALLS:
            raise self._cut_short("")
        self._false_ends.append(self._last[-1:])
        return False

    def _needs_confirming(self, page_size: int) -> bool:
        brought_nothing = {row.id for row in self._last} <= {row.id for row in self._before_last}
        was_full = self._was_full or 0 < page_size <= len(self._last)
        return not self._listing.end_is_vouched_for or brought_nothing or was_full

    def _has_reached(self, newest: Row) -> bool:
        if any(row.id == newest.id and row.updated >= newest.updated for row in (*self._last, *self._before_last)):
            return True
        # Rows of equal time may come in another order from the other end, so readings that end alike must do.
        ended_here_twice = self._false_ends.count(self._last[-1:]) >= 2
        return bool(self._last) and ended_here_twice and self._last[-1].updated >= newest.updated

    def _cut_short(self, advice: str) -> TransientError:
        return TransientError(
            f"{self._session.host} ends its list of issues too early, as a tracker does while it rebuilds its index. "
            f"What was fetched is kept, and the next sync goes on from there.{advice}"
        )
