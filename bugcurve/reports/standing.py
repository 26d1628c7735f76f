"""Where a project stands now: its last results, and how far they can still be trusted."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Literal

from bugcurve.config import ProjectConfig
from bugcurve.forecast.documents import Forecast
from bugcurve.reports import words
from bugcurve.reports.text import file_name
from bugcurve.storage.forecasts import ForecastFigures
from bugcurve.storage.snapshots import ProjectSnapshot, ReleaseSnapshot
from bugcurve.storage.views import SyncHealth
from bugcurve.wording import sentence


@dataclass(frozen=True)
class Alert:
    code: Literal["failing", "stale_sync", "no_forecast", "old_export"]
    title: str
    detail: str
    pending: datetime | None = None  # not true yet: a page shows it from then on, unless a run replaces the page

    @property
    def tone(self) -> str:
        return "caution" if self.code == "old_export" else "urgent"


@dataclass(frozen=True)
class Standing:
    config: ProjectConfig
    health: SyncHealth
    snapshot: ProjectSnapshot | None
    stored: list[ReleaseSnapshot]
    now: datetime

    @property
    def name(self) -> str:
        return self.config.name

    @property
    def folder(self) -> str:
        return file_name(self.name)

    @cached_property
    def outdated_at(self) -> datetime | None:
        """When the data becomes more than `stale_after_days` old."""
        if self.snapshot is None:
            return None
        days = min(self.config.readiness.stale_after_days + 1, (date(9000, 1, 1) - self.snapshot.as_of).days)
        return datetime.combine(self.snapshot.as_of + timedelta(days), time(), self.config.rules.zone)

    @property
    def is_outdated(self) -> bool:
        return self.outdated_at is not None and self.now >= self.outdated_at

    @property
    def is_stale(self) -> bool:
        """An export is never stale: it keeps its verdicts, and its age is shown."""
        return self.snapshot is not None and (self.snapshot.stale or (self.snapshot.live and self.is_outdated))

    @property
    def lapses_at(self) -> datetime | None:
        """When the verdicts that hold now will stop holding."""
        return self.outdated_at if self.snapshot and self.snapshot.live and not self.is_stale else None

    @cached_property
    def current(self) -> list[Forecast]:
        """Oldest first, without their verdicts if the data has gone stale since the last run."""
        forecasts = [Forecast.model_validate(each.forecast.document) for each in self.stored if each.is_current]
        lapsed = self.is_stale and self.snapshot and not self.snapshot.stale
        return [_withdrawn(forecast) for forecast in forecasts] if lapsed else forecasts

    @property
    def old(self) -> list[ForecastFigures]:
        """The last word on each release that runs now pass over, newest first."""
        return [each.forecast for each in reversed(self.stored) if not each.is_current]

    @cached_property
    def alerts(self) -> list[Alert]:
        found = (self._failure(), self._age(), self._no_forecast())
        return [alert for alert in found if alert]

    @property
    def is_troubled(self) -> bool:
        return bool(self.health.failed_step) or self.is_stale or not self.current

    def _failure(self) -> Alert | None:
        if not self.health.failed_step:
            return None
        return Alert("failing", f"The last {self.health.failed_step} of {self.name} failed", self.health.error or "")

    def _age(self) -> Alert | None:
        if self.snapshot is None or not (self.snapshot.live or self.current):
            return None
        last_day = words.day(self.snapshot.as_of)
        pending = None if self.is_outdated or self.is_stale else self.outdated_at
        if not self.snapshot.live:
            detail = f"Its verdicts describe {last_day}, not today."
            return Alert("old_export", f"The export of {self.name} is not up to date.", detail, pending)
        detail = (
            f"Its forecasts have seen no data since {last_day}, so its verdicts no longer hold. "
            "`bugcurve status` says why; `bugcurve run` brings it up to date."
        )
        return Alert("stale_sync", f"{self.name} is out of date", detail, pending)

    def _no_forecast(self) -> Alert | None:
        if self.current or (self.snapshot is None and self.health.failed_step):
            return None
        if self.snapshot is None:
            detail = "It has not been run yet. Run `bugcurve run`."
        else:
            detail = " ".join(warning.message for warning in self.snapshot.warnings) or (
                "No release with bugs is in development or recent enough to be supported. "
                "Check release_pattern and support_days in the config."
            )
        return Alert("no_forecast", f"{self.name} has no forecast", detail)


def _withdrawn(forecast: Forecast) -> Forecast:
    doubt = f"the data is stale, as it ends on {forecast.as_of}"
    no_verdict = dict.fromkeys(("probability", "probability_of", "ready_date"))
    readiness = forecast.readiness.model_copy(
        update={"verdict": "unknown", "reasons": (sentence(doubt),), **no_verdict}
    )
    changes = {
        "headline": f"{words.VERDICTS['unknown']}: {doubt}.",
        "readiness": readiness,
        "shipping": forecast.shipping and forecast.shipping.model_copy(update={"chance_by_planned_date": None}),
        "freshness": forecast.freshness and forecast.freshness.model_copy(update={"stale": True}),
    }
    return forecast.model_copy(update=changes)
