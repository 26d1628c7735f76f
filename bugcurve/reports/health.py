"""Whether a project is failing and whether its data is stale. Every output asks here, so that none can disagree."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import Literal

from bugcurve.config import ProjectConfig
from bugcurve.forecast.documents import Freshness
from bugcurve.records import SourceFacts
from bugcurve.storage.runs import Run
from bugcurve.storage.snapshots import ProjectSnapshot
from bugcurve.storage.views import Failure

State = Literal["ok", "failing", "stale", "interrupted", "never_run", "no_forecast"]

_A_CENTURY = 36500


def last_day_observed(config: ProjectConfig, facts: SourceFacts, synced_at: datetime) -> date:
    return facts.observed_until or synced_at.astimezone(config.rules.zone).date()


def days_allowed(config: ProjectConfig, observed_until: date) -> int:
    """`stale_after_days`, cut short where the calendar would end first."""
    return min(config.readiness.stale_after_days, _A_CENTURY, (date.max - observed_until).days - 3)


def outdated_at(config: ProjectConfig, observed_until: date) -> datetime:
    """The midnight, in the project's time zone, at which its data becomes more than `stale_after_days` old."""
    day = observed_until + timedelta(days_allowed(config, observed_until) + 1)
    return datetime.combine(day, time(), config.rules.zone).astimezone(UTC)


def freshness(config: ProjectConfig, observed_until: date, now: datetime | None = None) -> Freshness:
    """A file's age is shown, but only a live tracker goes stale."""
    now, live = now or datetime.now(UTC), config.source.live
    age = (now.astimezone(config.rules.zone).date() - observed_until).days
    return Freshness(live=live, age_days=age, stale=live and now >= outdated_at(config, observed_until))


@dataclass(frozen=True, kw_only=True)
class Health:
    project: str
    config: ProjectConfig | None  # None if its table in the config has a mistake
    now: datetime
    failure: Failure | None  # until a later sync or run succeeds
    was_interrupted: bool  # that failure is a stop or a kill
    last_run: Run | None
    last_sync: datetime | None  # when the last complete one began
    synced_until: date | None  # the last day in the stored issues, which a sync by hand takes past the snapshot's
    snapshot: ProjectSnapshot | None
    has_forecasts: bool

    @property
    def state(self) -> State:
        if self.failure:
            return "interrupted" if self.was_interrupted and not self.is_stale else "failing"
        if self.is_stale:
            return "stale"
        if self.has_forecasts:
            return "ok"
        return "no_forecast" if self.snapshot else "never_run"

    @property
    def failed_step(self) -> str | None:
        return self.failure.step if self.failure else None

    @property
    def is_outdated(self) -> bool:
        return self.snapshot is not None and self.now >= self.snapshot.outdated_at

    @property
    def stale_at(self) -> datetime | None:
        """An export is never stale: it keeps its verdicts, and its age is shown."""
        return self.snapshot.outdated_at if self.snapshot and self.snapshot.live else None

    @property
    def is_stale(self) -> bool:
        return self.stale_at is not None and self.is_outdated

    @property
    def stale_after_days(self) -> int | None:
        if self.snapshot:
            return self.snapshot.stale_after_days if self.snapshot.live else None
        return self.config.readiness.stale_after_days if self.config and self.config.source.live else None

    @property
    def freshness(self) -> Freshness | None:
        """Of the stored forecasts."""
        if self.snapshot is None:
            return None
        today = self.now.astimezone(self.config.rules.zone if self.config else UTC).date()
        return Freshness(live=self.snapshot.live, age_days=(today - self.snapshot.as_of).days, stale=self.is_stale)

    @property
    def synced_freshness(self) -> Freshness | None:
        """Of a forecast made now from the stored issues."""
        return freshness(self.config, self.synced_until, self.now) if self.config and self.synced_until else None
