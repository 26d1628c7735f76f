"""The shape that every source has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, ClassVar
from urllib.parse import SplitResult
from zoneinfo import ZoneInfo

from bugcurve.progress import Progress
from bugcurve.records import Issue, Release, SourceFacts
from bugcurve.settings import Settings

Cursor = dict[str, Any]  # JSON that only the connector that wrote it reads


@dataclass(frozen=True)
class Page:
    """Issues, and where to go on from once they are stored. The two are committed together."""

    issues: Sequence[Issue]
    cursor: Cursor
    total: int | None = None  # the size of the whole scan, if known, for progress


@dataclass(frozen=True)
class SyncContext:
    zone: ZoneInfo  # for times written without an offset
    selects: Callable[[str], bool]  # whether the project uses the release of this name
    progress: Progress
    stored_releases: Sequence[Release] = ()  # by the last sync, which spares a second lookup of their dates
    wants_milestones: bool = False  # whether open milestones are the project's coming releases


@dataclass(frozen=True)
class Suggestion:
    """A project, as read from a pasted address."""

    name: str
    table: dict[str, Any]
    certain: bool = True  # if not, another source's reading of the address comes first


class StaleCursorError(Exception):
    """What changed cannot be found from the cursor, so everything must be read again. The message says why."""


class Connector(ABC):
    """One sync's conversation with a source: `pages`, then `releases`, then `facts`, then `close`."""

    @abstractmethod
    def pages(self, cursor: Cursor | None) -> Iterator[Page]:
        """Every issue changed since `cursor`, or all of them without one. Repeats are harmless; gaps are not."""

    @abstractmethod
    def releases(self) -> list[Release]:
        """All releases."""

    @abstractmethod
    def facts(self) -> SourceFacts: ...

    def close(self) -> None:  # noqa: B027 - a file holds nothing open
        """Called however the sync ends."""


class SourceSettings(Settings, ABC):
    """A source's own config keys."""

    live: ClassVar[bool] = True  # a live source syncs incrementally and can go stale; a file is read whole
    names_versions: ClassVar[bool] = False  # whether its issues are known, before any is read, to have versions

    source: str

    @abstractmethod
    def identity(self) -> str:
        """Names the tracker, without secrets. If it changes, the stored cursor is for another tracker."""

    @abstractmethod
    def connect(self, context: SyncContext) -> Connector: ...

    def fingerprint(self, context: SyncContext) -> str | None:
        """A digest of all that a sync would read, where that is cheap. While it stays the same, nothing is read."""
        return None

    @property
    def full_scan_interval(self) -> timedelta:
        """How long syncs may go on from the cursor before one reads everything."""
        return timedelta(0)

    @classmethod
    def from_address(cls, address: SplitResult) -> Suggestion | None:
        """None if the address is not this source's. Raises `InputError` if it is, but names no project."""
        return None
