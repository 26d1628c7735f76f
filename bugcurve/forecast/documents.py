"""The forecast as it is stored and published. The docstrings become the descriptions in the JSON Schema."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, Literal, get_args

from pydantic import BaseModel, ConfigDict

from bugcurve.defects import Stage
from bugcurve.records import DataWarning

SCHEMA_VERSION = 1

Verdict = Literal["ready", "not_ready", "unknown"]
Trend = Literal["falling", "not_falling", "rising"]
CheckName = Literal["settled", "start", "planned_work", "blockers", "rate", "backlog", "tested"]
Quantiles = dict[Literal["0.05", "0.25", "0.5", "0.75", "0.95"], int]


class Document(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True, defer_build=True
    )

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json")


class BugCount(Document):
    """A number of bugs that is not known yet."""

    quantiles: Quantiles
    """The count is at most each value with at least that chance, so 0.05 to 0.95 is a 90% range."""

    @property
    def low(self) -> int:
        return self.quantiles["0.05"]

    @property
    def median(self) -> int:
        return self.quantiles["0.5"]

    @property
    def high(self) -> int:
        return self.quantiles["0.95"]


class FanPoint(BugCount):
    """The new bugs from the end of the series to the end of `day`. Add `found` for a cumulative chart."""

    day: date


class ModelWeight(Document):
    """A growth curve, or one of the two alternatives without growth: `level` and `rising`."""

    model: str
    weight: float
    """Its posterior probability, with recent bugs counting most. The weights add up to 1."""
    r2: float | None = None
    """Of its least-squares fit to the cumulative counts. Null for an alternative, or with too few weeks."""
    total: int | None = None
    """The bugs in all by that fit, if the data bound them."""


class CountsForecast(BugCount):
    """The bugs to come within `horizon` of a series' end, in the series' own time unit."""

    horizon: float
    models: tuple[ModelWeight, ...]


class ReadyDate(Document):
    """When the release meets its conditions, given that it does not today: an 80% range."""

    earliest: date
    median: date
    latest: date | None
    """Null if out of sight: over three years away for a released version, else over one."""


class Check(Document):
    """One condition for being ready."""

    name: CheckName
    passed: bool | None
    """Null without a target, or if it cannot see its data. It then does not decide the verdict."""
    figure: float
    """settled: the probability. rate: the bugs that the next 30 days stay within, at `confidence`. backlog: the share
    open. tested: the bugs found. blockers: those open. start: the chance of a rough start. planned_work: the share
    open. For the last two it is 0, and means nothing, where `passed` is null."""
    target: float | None
    """The least that passes for settled and tested; the most for the others."""
    setting: str
    """The config key that sets the target."""
    target_source: Literal["config", "default", "earlier_releases"] | None
    summary: str
    """The figure and the target in a sentence."""


def in_check_order(checks: Iterable[Check]) -> list[Check]:
    """As people read them, which is the order of `CheckName`."""
    return sorted(checks, key=lambda check: get_args(CheckName).index(check.name))


class Readiness(Document):
    verdict: Verdict
    probability: float | None
    """The chance of what `probability_of` says. Null when the verdict is unknown, or `rate` has no target."""
    probability_of: str | None
    confidence: float
    """The probability that is needed."""
    reasons: tuple[str, ...]
    """Sentences, the main one first."""
    ready_date: ReadyDate | None
    """Null unless the verdict is not_ready and a date is in sight."""
    checks: tuple[Check, ...]
    """Released: settled, blockers. Unreleased: rate, backlog, tested, blockers, start, planned_work. The current
    window: the first four of those, and planned_work if the next release has a milestone. Other stages have none."""

    @property
    def failing(self) -> tuple[CheckName, ...]:
        """The checks behind a not_ready verdict, the weightiest first."""
        if self.verdict != "not_ready":
            return ()
        return tuple(check.name for check in in_check_order(self.checks) if check.passed is False)


def verdict_label(verdict: Verdict, stage: str, checks: Sequence[Check] = ()) -> str:
    """A verdict as people read it. A window that is held only to the project's habits is not called ready."""
    if verdict == "not_ready" and stage == "released":
        return "Blocked" if any(check.name == "settled" and check.passed for check in checks) else "Still settling"
    if verdict == "not_ready":
        return "Not ready"
    if verdict == "unknown":
        return "Cannot tell"
    is_gate = any(
        check.name == "planned_work" or (check.target_source == "config" and check.name != "blockers")
        for check in checks
    )
    return "Nothing unusual" if stage == "current" and not is_gate else "Ready"


class RoughStart(Document):
    """A start is the bugs reported in a version's first 90 days."""

    probability: float
    """That its start is over `limit`, if it shipped today."""
    usual: float
    """The geometric mean of the starts of the versions before it."""
    limit: float
    """`rough_factor` × (usual + 1)."""


class PlannedWork(Document):
    """The issues of every type whose fix version or milestone is the release. The pace is that of the last 60 days."""

    name: str
    """The version or milestone."""
    done: int
    open: int
    closed_per_week: float
    added_per_week: float
    moved_out_per_week: float
    """Open issues that left for another release. Only history shows them."""
    empty_date: ReadyDate | None
    """When none is left open, at that pace. Null if none is, or if that day is over a year away."""


class Shipping(Document):
    """What else bears on shipping an unreleased version, or ending the current window."""

    targets_from: tuple[str, ...]
    """The earlier releases behind the targets that the config does not set."""
    closed_per_week: float
    """Its bugs closed in a week, over the last 30 days."""
    opened_per_week: float
    chance_by_planned_date: float | None
    """Of having passed the checks by `planned_for`. Null if `start` fails, which waiting may not mend."""
    first_90_days: BugCount | None
    """The bugs to expect in the 90 days after shipping now. Null with too few bugs or earlier releases."""
    rough_start: RoughStart | None = None
    """From the same distribution as `first_90_days`. Null where that is, for a window, and on stale data."""
    precedents: tuple[str, ...] = ()
    """The earlier versions behind the usual start, newest first."""
    planned_work: PlannedWork | None = None
    """Null if nothing is planned for it, or on a past day whose plans are not known."""
    usual_30_days: float | None = None
    """For a window, the project's bugs in 30 days over the year before."""

    def without_chances(self) -> "Shipping":
        """For stale data."""
        return self.model_copy(update={"chance_by_planned_date": None, "rough_start": None})


class Blocker(Document):
    key: str
    title: str
    url: str
    opened: date


class PapersAnswer(Document):
    """The published method, for comparison only: the curve with the highest R², and its 95% day."""

    model: str
    r2: float
    total: int | None
    """Null if the curve has no total, or the data do not bound it."""
    day_95: date | None
    """When the curve reaches 95% of its total."""
    ready: bool
    """Whether that day has come."""
    new_bugs: int | None
    """What the curve adds within the horizon. Null if it runs away."""


class Freshness(Document):
    """Set when no `as_of` was asked for: a forecast for a given day does not depend on when it is made."""

    live: bool
    """A tracker rather than a file."""
    age_days: int
    """From the last day observed to the day the forecast was made."""
    stale: bool


class Forecast(Document):
    """A release's forecast and verdict, from what was known at the end of `as_of`."""

    schema_version: int
    project: str
    release: str
    stage: Stage
    as_of: date
    headline: str
    """The verdict and its main reasons in one sentence."""
    released_on: date | None
    planned_for: date | None
    found: int
    open: int
    last_30_days: int
    """The bugs opened in the last 30 days of the series."""
    trend: Trend
    horizon_days: int
    new_bugs: BugCount
    """Within `horizon_days` of `as_of`, or of a superseded window's last day."""
    fan: tuple[FanPoint, ...]
    """Starts with zeros on the series' last day and ends with `new_bugs`."""
    remaining: BugCount | None
    """For a released version, the bugs to be reported in the next `support_days`."""
    support_days: int
    readiness: Readiness
    shipping: Shipping | None
    open_blockers: int
    blockers: tuple[Blocker, ...]
    """The open ones, oldest first; at most 20."""
    models: tuple[ModelWeight, ...]
    """Heaviest first."""
    papers: PapersAnswer | None
    """Null with too few bugs or weeks to fit a curve."""
    warnings: tuple[DataWarning, ...]
    freshness: Freshness | None
    deferred_blockers: tuple[Blocker, ...] = ()
    """Open blockers that name it but are planned for a later version; at most 20. They do not block."""
    date_is_estimate: bool = False
    """Whether `released_on` was estimated from an export."""

    @property
    def label(self) -> str:
        return verdict_label(self.readiness.verdict, self.stage, self.readiness.checks)
