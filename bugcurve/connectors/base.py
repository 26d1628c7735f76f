"""The shape that every source has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar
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


class Connector(ABC):
    """One sync's conversation with a source: `pages`, then `releases`, then `facts`."""

    @abstractmethod
    def pages(self, cursor: Cursor | None) -> Iterator[Page]:
        """Every issue changed since `cursor`, or all of them without one. Repeats are harmless; gaps are not."""

    @abstractmethod
    def releases(self, stored: Sequence[Release]) -> list[Release]:
        """All releases. Those `stored` by the last sync spare a second lookup of their dates."""

    @abstractmethod
    def facts(self) -> SourceFacts: ...


class SourceSettings(Settings, ABC):
    """A source's own config keys."""

    live: ClassVar[bool] = True  # a live source syncs incrementally and can go stale; a file is read whole

    source: str

    @abstractmethod
    def identity(self) -> str:
        """Names the tracker, without secrets. If it changes, the stored cursor is for another tracker."""

    @abstractmethod
    def connect(self, context: SyncContext) -> Connector: ...
