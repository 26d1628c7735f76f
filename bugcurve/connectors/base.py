"""The shape that every source has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, ClassVar
from urllib.parse import SplitResult
from zoneinfo import ZoneInfo

from bugcurve.common.progress import Progress
from bugcurve.common.settings import Settings
from bugcurve.errors import TransientError
from bugcurve.records import Change, Issue, Release, SourceFacts

Cursor = dict[str, Any]  # JSON that only the connector that wrote it reads


@dataclass(frozen=True)
class Page:
    """Issues, and where to go on from once they are stored. The two are committed together."""

    issues: Sequence[Issue]
    cursor: Cursor
    total: int | None = None  # the size of the whole scan, if known, for progress
    lacks_changes: bool = False  # some that were asked for did not come, so the stored ones are to be kept


@dataclass(frozen=True)
class Event:
    """A change that a tracker lists apart from its issue."""

    id: int
    issue_id: str
    change: Change


@dataclass(frozen=True)
class EventPage:
    """Its cursor's `since` and `until` are ISO times between which no event is missing; `since` is None for always."""

    events: Sequence[Event]
    cursor: Cursor


@dataclass(frozen=True)
class SyncContext:
    zone: ZoneInfo  # for times written without an offset
    selects: Callable[[str], bool]  # whether the project uses the release of this name
    progress: Progress
    stored_releases: Sequence[Release] = ()  # by the last sync, which spares a second lookup of their dates
    wants_milestones: bool = False  # whether open milestones are the project's coming releases
    named_fields: tuple[str, ...] = ()  # of type, priority and resolution, those whose values the config names
    can_wait: bool = False  # whether the work may go on another night, and so should leave requests for others
    # By the identity of each project that has been synced: whether it was with a token, if that is on record.
    earlier_logins: Mapping[str, bool | None] = field(default_factory=dict)


@dataclass(frozen=True)
class Suggestion:
    """A project, as read from a pasted address."""

    name: str
    table: dict[str, Any]
    certain: bool = True  # if not, another source's reading of the address comes first


class StaleCursorError(Exception):
    """What changed cannot be found from the cursor, so everything must be read again. The message says why."""


class RateLimitError(TransientError):
    """The tracker takes no more requests for now."""

    retry_at: datetime | None = None  # by our own clock, if the tracker said when


class Connector(ABC):
    """One sync's conversation with a source: `pages`, `releases`, `facts`, `events` if it lists any, then `close`."""

    @abstractmethod
    def pages(self, cursor: Cursor | None) -> Iterator[Page]:
        """Every issue changed since `cursor`, or all of them without one. Repeats are harmless; gaps are not."""

    @abstractmethod
    def releases(self) -> list[Release]:
        """All releases."""

    @abstractmethod
    def facts(self) -> SourceFacts: ...

    def events(self, cursor: Cursor | None, old: bool) -> Iterator[EventPage]:
        """Those since `cursor`, or with `old` those before it. Without a cursor, the new ones start now."""
        return iter(())

    def close(self) -> None:  # noqa: B027 - a file holds nothing open
        """Called however the sync ends."""


class SourceSettings(Settings, ABC):
    """A source's own config keys."""

    live: ClassVar[bool] = True  # a live source syncs incrementally and can go stale; a file is read whole
    names_versions: ClassVar[bool] = False  # whether its issues are known, before any is read, to have versions

    source: str
    """The kind of tracker: `github`, `jira` or `file`."""

    @abstractmethod
    def identity(self) -> str:
        """Names the tracker, without secrets. If it changes, the stored cursor is for another tracker."""

    @abstractmethod
    def connect(self, context: SyncContext) -> Connector: ...

    def fingerprint(self, context: SyncContext) -> str | None:
        """A digest of all that a sync would read, where that is cheap. While it stays the same, nothing is read."""
        return None

    @property
    def contents(self) -> str:
        """Names what a scan reads of each issue. When it changes, a full scan starts by itself."""
        return ""

    @property
    def lists_events(self) -> bool:
        return False

    @property
    def full_scan_interval(self) -> timedelta:
        """How long syncs may go on from the cursor before one reads everything."""
        return timedelta(0)

    @classmethod
    def from_address(cls, address: SplitResult) -> Suggestion | None:
        """None if the address is not this source's. Raises `InputError` if it is, but names no project."""
        return None
