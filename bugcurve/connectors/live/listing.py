"""What a tracker must offer for a scan: its issues in order of update, a page at a time.

Times are epoch milliseconds.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, ClassVar

from bugcurve.records import Issue

MINUTE = 60_000
INDEX_LAG = 5 * MINUTE  # search may show an edit this late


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
    full: bool = False  # it has as many rows as were asked for, which a last page seldom has


class Listing(ABC):
    slack: ClassVar[int] = 0  # how much earlier than `since` the rows asked for can be

    @property
    def end_is_vouched_for(self) -> bool:
        """If so, to spare requests, only an end that looks wrong is confirmed."""
        return False

    @abstractmethod
    def read(self, since: int, hop: Any = None) -> Batch:
        """A page of the rows updated at or after `since` (all of them for 0), oldest first."""

    @abstractmethod
    def newest(self, counted: bool) -> tuple[Row | None, int | None]:
        """The row updated last, and if `counted` the number of rows where the server tells.

        Any change alters one of them.
        """
