"""What a project's page, table and badge begin with: the release to ship next, and the version to run."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from bugcurve.common.formatting import counted
from bugcurve.defects.versions import is_patch, line_of, parse_version
from bugcurve.forecast.documents import Forecast
from bugcurve.reports import phrases

_MOST_NAMED = 3
_A_COUPLE = 2


@dataclass(frozen=True)
class Highlights:
    next: Forecast | None
    settled: Forecast | None  # the highest version that has
    newer: list[Forecast]  # the shipped ones above it, highest first

    def lines(self) -> Iterator[tuple[str, str]]:
        """Pairs of a heading and a sentence."""
        if self.next:
            yield "Next release", f"{phrases.subject(self.next)}. {self.next.headline}"
        if self.settled:
            yield "Newest that has settled", f"{self.settled.release}, released {_released(self.settled)}."
        elif self.newer:
            yield (
                "Newest that has settled",
                f"None that is known, of the last {counted(self.newer[0].support_days, 'day')}.",
            )
        if self.newer:
            more = len(self.newer) - _MOST_NAMED
            named = [f"{each.release} {_prospect(each)}" for each in self.newer[:_MOST_NAMED]]
            yield "Newer" if self.settled else "Newest", "; ".join(named) + (f"; and {more} more." if more > 0 else ".")


def highlights(forecasts: Sequence[Forecast]) -> Highlights:
    own = _main_product(forecasts)
    coming = [each for each in own if each.stage in ("unreleased", "current")]
    coming = [each for each in coming if not any(_must_ship_before(other, each) for other in coming)]
    shipped = [each for each in own if each.stage == "released"]
    finals = sorted([each for each in shipped if _is_final(each)] or shipped, key=_height, reverse=True)
    settled = next((each for at, each in enumerate(finals) if _has_settled(each, finals[:at])), None)
    newer = finals[: finals.index(settled)] if settled else finals
    return Highlights(min(coming, key=_nearness, default=None), settled, newer)


def in_reading_order(oldest_first: Sequence[Forecast]) -> list[Forecast]:
    """Those still to ship, with the ones that have a verdict first; then the shipped ones, newest first."""

    def group(forecast: Forecast) -> int:
        return 2 if forecast.stage == "released" else int(forecast.readiness.verdict == "unknown")

    newest_first = reversed(oldest_first)
    return sorted(newest_first, key=group)


def _main_product(forecasts: Sequence[Forecast]) -> list[Forecast]:
    """One tracker can hold several products, and sprints. The main one has most bugs."""
    products = [version.product if (version := parse_version(each.release)) else None for each in forecasts]
    bugs: Counter[str | None] = Counter()
    for product, each in zip(products, forecasts, strict=True):
        bugs[product] += each.found
    return [each for product, each in zip(products, forecasts, strict=True) if product == bugs.most_common(1)[0][0]]


def _has_settled(forecast: Forecast, higher: Sequence[Forecast]) -> bool:
    """A version goes quiet when its users move to its next patch. If that one draws bugs, the line has not settled."""
    patches = (each for each in higher if line_of(each.release) == line_of(forecast.release))
    is_busy = any(each.last_30_days > _A_COUPLE for each in patches)
    return forecast.readiness.verdict == "ready" and not is_busy


def _is_final(forecast: Forecast) -> bool:
    version = parse_version(forecast.release)
    return version is None or version.is_final


def _height(forecast: Forecast) -> tuple[tuple[int, ...], date]:
    version = parse_version(forecast.release)
    return version.numbers if version else (), forecast.released_on or date.min


def _must_ship_before(one: Forecast, other: Forecast) -> bool:
    """3.2.0 ships before 3.2.1 and 3.3.0, while it is being worked on. Other lines go their own way."""
    first, second = _height(one)[0], _height(other)[0]
    shared = 2 if is_patch(one.release) or is_patch(other.release) else 1
    return () < first < second and first[:shared] == second[:shared] and _is_worked_on(one)


def _is_worked_on(forecast: Forecast) -> bool:
    work = forecast.shipping.planned_work if forecast.shipping else None
    return bool(forecast.last_30_days or (work and work.closed_per_week))


def _nearness(forecast: Forecast) -> tuple[date, bool, int]:
    """The one that is planned soonest, or else the one with most work in it, of those still being worked on."""
    day = forecast.planned_for if forecast.planned_for and forecast.planned_for >= forecast.as_of else date.max
    work = forecast.shipping.planned_work if forecast.shipping else None
    return day, not _is_worked_on(forecast), -forecast.found - (work.done if work else 0)


def _released(forecast: Forecast) -> str:
    return f"{'about' if forecast.date_is_estimate else 'on'} {forecast.released_on}"


def _prospect(forecast: Forecast) -> str:
    readiness = forecast.readiness
    if readiness.verdict == "unknown":
        return "cannot be judged yet"
    if readiness.verdict == "ready":
        return "is quiet, but its later patches are not"
    if readiness.failing == ("blockers",):
        return "has an open blocker"
    return f"should settle around {readiness.ready_date.median}" if readiness.ready_date else "has no date in sight"
