"""The results of `fit`, `gsrm` and `survival`, with where their counts came from, and their JSON."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import date, timedelta
from typing import Any, Literal

import numpy as np

from bugcurve.defects import BinSize
from bugcurve.models import Fit, Trend
from bugcurve.models.curve import Array
from bugcurve.models.gsrm import GsrmFit
from bugcurve.models.release_time import Period
from bugcurve.models.survival import Survival
from bugcurve.records import DataWarning

Split = Literal["releases", "changes", "none"]


@dataclass(frozen=True, eq=False)
class Series:
    name: str
    times: Array
    counts: Array
    start: date | None  # the day that begins at time 0; times are then days
    assumption: str
    notices: Sequence[DataWarning] = ()  # its warnings, under the name that was released
    exact_times: bool = False  # the bugs came exactly at `times`, as in a file of gaps between failures

    def day_of(self, time: float | None) -> date | None:
        """The day during which `time` is reached, if the series has dates and the calendar goes that far."""
        if self.start is None or time is None or time > (date.max - self.start).days:
            return None
        return self.start + timedelta(max(int(np.ceil(time)) - 1, 0))

    def moment(self, time: float) -> date | float:
        """`time` as people read it: a day if the series has dates, else four digits."""
        return self.day_of(time) or float(f"{time:.4g}")

    def to_dict(self) -> dict[str, Any]:
        return {
            "source": self.name,
            "assumption": self.assumption,
            "start": self.start and self.start.isoformat(),
            "intervals": len(self.times),
            "found": float(self.counts.sum()),
            "warnings": [*map(asdict, self.notices)],
        }


@dataclass(frozen=True)
class SeriesFits:
    series: Series
    trend: Trend
    fits: tuple[Fit, ...]
    """The best first."""
    simulations: dict[str, GsrmFit]
    """For the GSRM variants among them."""
    mission_time: float
    """How long after the series the chance of no failure is given for."""
    target_intensity: float | None = None

    def time_to_target(self, fitted: Fit) -> float | None:
        return None if self.target_intensity is None else fitted.time_to_intensity(self.target_intensity)

    def to_dict(self) -> dict[str, Any]:
        fits = [
            self.simulations.get(each.model, each).to_dict()
            | {"reliability": each.reliability(self.mission_time), "time_to_intensity": self.time_to_target(each)}
            for each in self.fits
        ]
        asked = {"mission_time": self.mission_time, "target_intensity": self.target_intensity}
        how = {"exact_times": self.series.exact_times, "trend": asdict(self.trend)}
        return {**self.series.to_dict(), **how, **asked, "fits": fits}


@dataclass(frozen=True)
class PeriodStudy:
    series: Series
    split: Split
    model: str
    fit_days: float
    periods: list[Period]

    def first_day(self, period: Period) -> date | None:
        return self.series.day_of(period.start + 1)

    def to_dict(self) -> dict[str, Any]:
        days = [self.first_day(period) for period in self.periods]
        periods = [
            {**period.to_dict(), "first_day": day and day.isoformat()}
            for period, day in zip(self.periods, days, strict=True)
        ]
        settings = {"split": self.split, "model": self.model, "fit_days": self.fit_days}
        return {**self.series.to_dict(), **settings, "periods": periods}


@dataclass(frozen=True)
class SurvivalStudy:
    series: Series
    unit: BinSize | None
    """Of the times and rates in `survival`. None is the file's own."""
    survival: Survival

    def to_dict(self) -> dict[str, Any]:
        return {**self.series.to_dict(), "unit": self.unit, **self.survival.to_dict()}
