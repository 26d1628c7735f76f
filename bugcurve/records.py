"""What the parts of the pipeline hand each other, whatever the tracker."""

from dataclasses import dataclass
from datetime import date, datetime, tzinfo
from typing import Any, Literal

from pydantic_core import to_jsonable_python


class Result:
    """A dataclass that a command prints with `--json`."""

    def to_dict(self) -> dict[str, Any]:
        document: dict[str, Any] = to_jsonable_python(self)
        return document


# A milestone is a fix version here. `planned_for` is a release's planned day, as YYYY-MM-DD.
ChangedField = Literal[
    "type", "status", "resolution", "priority", "labels", "affects_versions", "fix_versions", "planned_for"
]


@dataclass(frozen=True, slots=True)
class Change:
    """One edit of an issue or a release. Undoing it takes `new` away and puts `old` back.

    So for a list the two may be whole lists, or only what left and what joined. An empty value is an empty tuple.
    """

    key: str  # the issue's, or the release's name
    at: datetime
    field: ChangedField
    old: tuple[str, ...]
    new: tuple[str, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Issue:
    """An issue of any type, without its body or its people. Pull requests are never issues. Times carry a zone."""

    id: str  # survives a move or a rename, unlike the key
    key: str
    created: datetime
    updated: datetime | None = None
    closed: datetime | None = None  # None while it is open, also after being reopened
    type: str = ""
    status: str = ""
    resolution: str = ""
    priority: str = ""
    title: str = ""
    url: str = ""
    milestone: str = ""
    labels: tuple[str, ...] = ()
    affects_versions: tuple[str, ...] = ()
    fix_versions: tuple[str, ...] = ()
    components: tuple[str, ...] = ()
    version_clues: tuple[str, ...] = ()  # what its body and fields say of versions, without their prose
    changes: tuple[Change, ...] = ()  # oldest first


@dataclass(frozen=True, slots=True, kw_only=True)
class Release:
    """A version, dated by a calendar `day` (JIRA), by a `moment` (GitHub) or not at all."""

    name: str
    released: bool = True  # if not, its date is only a plan
    day: date | None = None
    moment: datetime | None = None
    estimated: bool = False  # its date was worked out from the issues, not given
    changes: tuple[Change, ...] = ()  # of its planned day, oldest first

    def day_in(self, zone: tzinfo) -> date | None:
        return self.moment.astimezone(zone).date() if self.moment else self.day


@dataclass(frozen=True, slots=True)
class DataWarning:
    """A warning: a stable code for programs, and a message that names the cause and the fix."""

    code: str
    message: str


@dataclass(frozen=True, slots=True, kw_only=True)
class SourceFacts:
    """What counting must know about a source that its records do not say."""

    names_versions: bool  # issues have affected versions, so "affects" is the default attribution
    labels_declare_bugs: bool  # a label can make an issue a bug, as on GitHub
    lists_releases: bool = True  # if not, a version that bugs name may well have shipped
    observed_until: date | None = None  # a file's last day; a live tracker is observed until its sync
    observed_from: date | None = None  # an export's first day, if the project is older
    history_from: date | None = None  # from then on every change is known; date.min for always, None for never
    product: str = ""  # what the source calls the project, such as its repository's name
    translations: tuple[tuple[str, str], ...] = ()  # a translated type, priority or resolution, and its English
    warnings: tuple[DataWarning, ...] = ()
    last_day_is_assumed: bool = False  # observed_until was not given, so the file may go on after it
    logged_in: bool | None = None  # whether any counted issue was read with a token; None if that is not on record
