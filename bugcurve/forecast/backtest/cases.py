"""The past days on which a backtest asks for forecasts, and what followed each."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

from bugcurve.defects import ProjectView, ReleaseView
from bugcurve.forecast.predict.precedents import LEAST_BUGS
from bugcurve.forecast.predict.rates import MONTH, count_in_last

Moment = Literal["released", "unreleased", "window", "eve"]

_AGES: dict[Moment, tuple[int, ...]] = {"released": (30, 60, 90, 180, 270, 365), "unreleased": (-90, -60, -30)}


@dataclass(frozen=True)
class PastCase:
    moment: Moment
    view: ProjectView
    release: ReleaseView
    hindsight: ProjectView

    def followed_by(self, days: int) -> int | None:
        """The release's bugs in the next `days`, or None if they were not all seen."""
        later, last = self.hindsight.release(self.release.name), self.view.day.toordinal() + days
        # What counts before shipping includes the bugs that shipping then drops as closed.
        kept = [later.bugs.opened]
        if later.released_on and later.released_on > self.view.day:
            eve = self.hindsight.earlier(later.released_on - timedelta(1)).release(later.name)
            kept = [eve.bugs.opened, later.bugs.opened[later.bugs.opened > eve.end.toordinal()]]
        return sum(count_in_last(days, opened, last) for opened in kept) if last <= later.end.toordinal() else None


def case_on(hindsight: ProjectView, name: str, day: date, moment: Moment) -> PastCase:
    view = hindsight.earlier(day)
    return PastCase(moment, view, view.release(name), hindsight)


def months_before(eve: PastCase) -> PastCase:
    """The same release 90 days before it shipped."""
    return case_on(eve.hindsight, eve.release.name, eve.view.day - timedelta(89), "unreleased")


def past_cases(hindsight: ProjectView) -> list[PastCase]:
    """In order of day, and only those with enough bugs for a verdict."""
    days = sorted((day, name, moment) for name in hindsight.shipped for day, moment in _days(hindsight, name))
    possible = (case_on(hindsight, name, day, moment) for day, name, moment in days if day <= hindsight.day)
    return [case for case in possible if case.release.found >= LEAST_BUGS]


def _days(hindsight: ProjectView, name: str) -> Iterator[tuple[date, Moment]]:
    release, shipped = hindsight.release(name), hindsight.shipped[name]
    if len(release.named) < LEAST_BUGS:
        return
    if hindsight.attribution == "window":
        yield from ((shipped + timedelta(age), "window") for age in range(2 * MONTH, release.days - MONTH, MONTH))
        if release.stage == "superseded":
            yield release.end, "eve"
    else:
        yield from ((shipped + timedelta(age), moment) for moment, ages in _AGES.items() for age in ages)
        yield shipped - timedelta(1), "eve"
