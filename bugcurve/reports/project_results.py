"""A project's latest results, with the alerts that its health calls for."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Literal

from bugcurve.common.formatting import sentence
from bugcurve.forecast.documents import Forecast, verdict_label
from bugcurve.records import DataWarning
from bugcurve.reports import phrases
from bugcurve.reports.escaping import file_name
from bugcurve.reports.health import Health
from bugcurve.storage.forecasts import ForecastFigures
from bugcurve.storage.snapshots import ProjectSnapshot, ReleaseSnapshot


@dataclass(frozen=True)
class Alert:
    code: Literal["failing", "stale_sync", "no_forecast", "old_export"]
    title: str
    detail: str
    pending: datetime | None = None  # not true yet: a page shows it from then on, unless a run replaces the page

    @property
    def tone(self) -> str:
        return "warning" if self.code == "old_export" else "urgent"


@dataclass(frozen=True)
class ProjectResults:
    health: Health
    stored: list[ReleaseSnapshot]

    @property
    def name(self) -> str:
        return self.health.project

    @property
    def folder(self) -> str:
        return file_name(self.name)

    @property
    def snapshot(self) -> ProjectSnapshot | None:
        return self.health.snapshot

    @property
    def is_stale(self) -> bool:
        return self.health.is_stale

    @property
    def lapses_at(self) -> datetime | None:
        """When the verdicts that hold now will stop holding."""
        return None if self.is_stale else self.health.stale_at

    @cached_property
    def current(self) -> list[Forecast]:
        """Oldest first, with their age as it is now, and without their verdicts if the data is stale."""
        stored = (Forecast.model_validate(each.forecast.document) for each in self.stored if each.is_current)
        forecasts = (_withdrawn(forecast) if self.is_stale else forecast for forecast in stored)
        return [forecast.model_copy(update={"freshness": self.health.freshness}) for forecast in forecasts]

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
        if not (failure := self.health.failure):
            return None
        return Alert("failing", f"The last {failure.step} of {self.name} failed", failure.message)

    def _age(self) -> Alert | None:
        if self.snapshot is None or not (self.snapshot.live or self.current):
            return None
        last_day = phrases.day(self.snapshot.as_of)
        pending = None if self.health.is_outdated else self.snapshot.outdated_at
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
    shipping = forecast.shipping and forecast.shipping.without_chances()
    if forecast.freshness and forecast.freshness.stale:  # it was judged as stale
        return forecast.model_copy(update={"shipping": shipping})
    doubt = f"the data is stale, as it ends on {forecast.as_of}"
    no_verdict = dict.fromkeys(("probability", "probability_of", "ready_date"))
    readiness = forecast.readiness.model_copy(
        update={"verdict": "unknown", "reasons": (sentence(doubt),), **no_verdict}
    )
    changes = {
        "headline": f"{verdict_label('unknown', forecast.stage)}: {doubt}.",
        "readiness": readiness,
        "shipping": shipping,
        "warnings": (*forecast.warnings, DataWarning("stale_sync", f"{sentence(doubt)} Run `bugcurve run`.")),
    }
    return forecast.model_copy(update=changes)
