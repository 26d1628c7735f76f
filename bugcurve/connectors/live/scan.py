"""Read a list of issues in order of update, without a gap, while people are changing it.

A next page by position is unsafe: when a row already read is edited or deleted, an unread one slides behind the
position. So each page is asked for anew, from the last time seen. Where so many rows share that time that this would
waste requests or never get past them, the scan hops to the server's own next page and notes the span as doubtful.
If the tracker changed meanwhile, doubtful spans are read again until two readings agree.

Times are epoch milliseconds.
"""

from abc import ABC, abstractmethod
from array import array
from bisect import bisect_left
from collections import OrderedDict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import Any, ClassVar

from bugcurve.connectors.base import Cursor, Page, StaleCursorError
from bugcurve.errors import RunError, TransientError
from bugcurve.records import Issue

MINUTE = 60_000
_OVERLAP = 60 * MINUTE  # read again by the next sync, as far as it fits a page
_INDEX_LAG = 5 * MINUTE  # search may show an edit this late, so this much is always read again
_REPEAT_SHARE = 0.07  # of the rows read, the most that asking anew may repeat
_TRUSTED_AFTER = 3  # rows in order, before we believe that the list has reached their time
_MAX_REREADINGS = 6
_MAX_STALLS = 20
_REMEMBERED_ROWS = 2_000


def milliseconds(moment: datetime) -> int:
    return round(moment.timestamp() * 1000)


@dataclass(frozen=True, slots=True)
class Row:
    id: str
    updated: int
    issue: Issue | None  # None for a pull request


@dataclass(frozen=True)
class Batch:
    rows: Sequence[Row]
    hop: Any  # how the listing gets the server's next page; None on the last
    remaining: int | None = None  # rows after these, if the server says
    by_update: bool = True  # if not, the rows say nothing of how far the list has come


class Listing(ABC):
    slack: ClassVar[int] = 0  # how much earlier than `since` the rows asked for can be

    @abstractmethod
    def read(self, since: int, hop: Any = None) -> Batch:
        """A page of the rows updated at or after `since` (all of them for 0), oldest first."""

    @abstractmethod
    def newest(self) -> tuple[Row | None, int | None]:
        """The row updated last, and the number of rows if the server tells. Any change alters one of them."""


@dataclass(frozen=True)
class _Step:
    batch: Batch
    reached: int  # every row before this time has been read, unless a hop skipped it
    hopped_since: int | None  # if the batch came by a hop, where the query began


class Scan:
    def __init__(self, listing: Listing, cursor: Cursor | None, clock: Callable[[], float]) -> None:
        """`clock` tells the server's time in seconds."""
        cursor = cursor or {}
        self._listing = listing
        self._clock = clock
        self._start = self._reached = cursor.get("since", 0)
        self._began = cursor.get("began") or self._now()
        self._slack = cursor.get("slack", listing.slack)
        self._had_rows = cursor.get("had_rows", False)
        self._doubts = [(first, last) for first, last in cursor.get("doubts", ())]
        self._mark: list[Any] | None = cursor.get("mark")  # how the tracker stood before the first hop
        self._sure_until = -1
        self._recent: OrderedDict[str, Row] = OrderedDict()
        self._page_size = 0
        self._passed_on = 0
        self._edits_seen = 0

    def pages(self) -> Iterator[Page]:
        yield from self._to_the_end(self._start)
        if self._had_rows and not self._recent and self._listing.newest()[0] is None:
            raise StaleCursorError("the tracker shows no issues at all")
        yield from self._settle_doubts()
        if not self._slack and self._ends_in_a_crowded_minute():
            next(self._steps(self._next_since()))  # shows now, not on a quiet night, whether the server rounds
        yield Page(
            (), {"since": self._next_since(), "slack": self._slack, "had_rows": bool(self._recent) or self._had_rows}
        )

    def _to_the_end(self, since: int) -> Iterator[Page]:
        for step in self._steps(since):
            self._reached = max(self._reached, min(step.reached, self._now()))
            if step.hopped_since is not None:
                rows = step.batch.rows
                self._doubt(step.hopped_since, rows[0].updated if rows else max(step.reached, self._now()))
            yield self._page(step.batch)

    def _steps(self, since: int) -> Iterator[_Step]:
        reached, hop, stalls = since, None, 0
        times = array("q")  # of the rows since the last query
        previous: set[str] = set()
        while True:
            batch = self._listing.read(since, hop)
            times.extend(row.updated for row in batch.rows)
            if hop is None and times and since - MINUTE < times[0] < since - self._slack:
                self._slack = MINUTE - 1  # this server rounds a query's time down to the minute
            if batch.by_update and self._shows_progress(times, len(batch.rows)):
                reached = max(reached, times[-_TRUSTED_AFTER])
            yield _Step(batch, reached, None if hop is None else since)
            if batch.hop is None:
                return
            self._page_size = max(self._page_size, len(batch.rows))
            ids = {row.id for row in batch.rows}
            stalls, previous = (stalls + 1 if hop is not None and ids <= previous else 0), ids or previous
            if stalls >= _MAX_STALLS:
                raise RunError("The tracker keeps sending the same page. Check for a cache or a proxy in front of it.")
            repeats = len(times) - bisect_left(times, reached - self._slack)
            if reached > since and batch.by_update and repeats <= _REPEAT_SHARE * len(times):
                since, hop, times = reached, None, array("q")
            elif self._mark is None:
                # A mark vouches only for what is read after it.
                self._mark = self._take_mark()
                since, hop, times = reached, None, array("q")
            else:
                hop = batch.hop

    def _shows_progress(self, times: Sequence[int], added: int) -> bool:
        """A lagging index lists a freshly edited issue in its old place, but with its new time."""
        if len(times) < _TRUSTED_AFTER or any(a > b for a, b in pairwise(times[-added - _TRUSTED_AFTER :])):
            return False
        return not times[0] <= self._began - _INDEX_LAG < times[-_TRUSTED_AFTER]

    def _doubt(self, first: int, last: int) -> None:
        if last <= self._sure_until:
            return
        if self._doubts and first <= self._doubts[-1][1]:
            earlier = self._doubts.pop()
            first, last = min(first, earlier[0]), max(last, earlier[1])
        self._doubts.append((first, last))

    def _settle_doubts(self) -> Iterator[Page]:
        mark = self._mark
        readings: dict[tuple[int, int], int] = {}
        for _ in range(_MAX_REREADINGS):
            if not self._doubts:
                return
            mark, earlier_mark = self._take_mark(), mark
            if mark and mark == earlier_mark:
                return
            for span in [*self._doubts]:
                ids: set[str] = set()
                for step in self._steps(span[0]):
                    ids.update(row.id for row in step.batch.rows if row.updated <= span[1])
                    yield self._page(step.batch)
                    if step.reached > span[1]:
                        break
                reading = hash(frozenset(ids))
                if readings.get(span) == reading:
                    self._doubts.remove(span)
                    self._sure_until = max(self._sure_until, span[1])
                readings[span] = reading
            # A skipped row may have been edited since, which moved it to the end.
            yield from self._to_the_end(self._next_since())
        if self._doubts:
            raise TransientError("Issues are changing faster than they can be read. Sync again after the bulk edit.")

    def _take_mark(self) -> list[Any]:
        """Empty if it cannot show a change, as when a row dated in the future stays the newest."""
        row, count = self._listing.newest()
        if row is None or row.updated > self._now() + MINUTE:
            return []
        # An edit in the same second as the newest row leaves that in place, but shows when its own row comes again.
        return [row.id, row.updated, count, self._edits_seen]

    def _page(self, batch: Batch) -> Page:
        issues = [row.issue for row in batch.rows if row.issue and self._recent.get(row.id) != row]
        self._edits_seen += sum(self._recent.get(row.id, row).updated != row.updated for row in batch.rows)
        self._recent.update((row.id, row) for row in batch.rows)
        while len(self._recent) > _REMEMBERED_ROWS:
            self._recent.popitem(last=False)
        self._passed_on += len(issues)
        cursor = {
            "since": self._reached,
            "began": self._began,
            "slack": self._slack,
            "had_rows": self._had_rows,
            "doubts": [*self._doubts],
            "mark": self._mark,
        }
        return Page(issues, cursor, None if batch.remaining is None else self._passed_on + batch.remaining)

    def _ends_in_a_crowded_minute(self) -> bool:
        times = self._recent_times()
        return 0 < self._page_size < len(times) and times[-1] - times[-self._page_size - 1] < MINUTE

    def _recent_times(self) -> list[int]:
        return sorted(row.updated for row in self._recent.values())

    def _next_since(self) -> int:
        times = self._recent_times()
        since = max(self._start, times[-1] - _OVERLAP) if times else self._start
        if 0 < self._page_size <= len(times):
            # Otherwise every quiet night after a bulk edit would read the whole of it.
            since = max(since, times[-self._page_size] + self._slack + 1)
        return int(min(since, self._began - _INDEX_LAG))

    def _now(self) -> int:
        return round(self._clock() * 1000)
