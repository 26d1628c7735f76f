"""The cases that constants are learned from: more ages and smaller releases than the backtest scores."""

from dataclasses import dataclass
from datetime import date, timedelta

from bugcurve.forecast.backtest.cases import case_on, past_cases
from bugcurve.forecast.predict.distribution import Inputs
from bugcurve.forecast.predict.inputs import SERIES_SPAN, release_inputs, series_inputs
from bugcurve.forecast.predict.rates import MONTH, YEAR, count_in_last

LEAST_TO_SCORE = 20
SCORED_CUT = 2 / 3

# Days from shipping, and the fewest bugs that a case of that age needs. Most versions have next to none, so few ages
# take those in.
_AGES = {
    "released": dict.fromkeys((0, 7, 14), 1) | dict.fromkeys((30, 60, 90, 180, 270, 365, 540), 8),
    "unreleased": dict.fromkeys((-180, -150, -120, -75, -60, -45, -30, -15, -1), 3) | {-90: 0},
    "window": dict.fromkeys(range(20, 2000, 10), 8),
}
_HORIZONS = {"released": (90, 730), "unreleased": (30, 90), "window": (30, 90)}
# Before shipping, a decision turns on 30 days. The 90 are there to keep the far end of the fan honest.
_EMPHASIS = {"released": (1, 1), "unreleased": (1, 0.25), "window": (1, 0.25)}
# Of a case that is too small, too young or too near shipping to be scored. Before release they are most of the cases.
_MINOR_WEIGHT = {"released": 0.2, "unreleased": 0.05, "window": 0.2}
_CUTS = (1 / 2, 7 / 12, SCORED_CUT, 3 / 4, 5 / 6)


@dataclass(frozen=True)
class Case:
    family: str
    inputs: Inputs
    horizons: tuple[float, ...]
    outcomes: tuple[float | None, ...]
    weights: tuple[float, ...]  # of each horizon, in learning
    found: int
    recent: float  # the last 30 days' bugs; for a published series, those that its recent rate would bring
    scored: bool
    stage: str = ""


def tracker_cases(histories, moment):
    cases = []
    for history in histories:
        view = history.view
        if (view.attribution == "window") != (moment == "window"):
            continue
        scored = {(each.release.name, each.view.day) for each in past_cases(view) if each.moment == moment}
        days = [*_days_around_shipping(history, moment), *(_days_unshipped(history) if moment == "unreleased" else ())]
        for day, name, least, typical in sorted(days):
            past = case_on(view, name, day, moment)
            release = past.release
            outcomes = tuple(map(past.followed_by, _HORIZONS[moment])) if release.found >= least else (None,)
            if outcomes[0] is not None:
                large = release.found >= LEAST_TO_SCORE
                case = Case(
                    history.family,
                    release_inputs(past.view, release)[0],
                    _HORIZONS[moment],
                    outcomes,
                    tuple(each * (1 if large and typical else _MINOR_WEIGHT[moment]) for each in _EMPHASIS[moment]),
                    release.found,
                    count_in_last(MONTH, release.bugs.opened, day.toordinal()),
                    large and (name, day) in scored,
                    release.stage,
                )
                cases.append(case)
    return cases


def _days_around_shipping(history, moment):
    for name, shipped in history.view.shipped.items():
        release = history.view.release(name)
        for age, least in _AGES[moment].items() if shipped >= history.usable_from else ():
            if shipped + timedelta(age + MONTH) <= release.end and len(release.named) >= least:
                yield shipped + timedelta(age), name, least, abs(age) >= MONTH


def _days_unshipped(history):
    """Versions that never got a release day are forecast too, up to four years after their last bug."""
    view = history.view
    for name in sorted({*view.names} - view.shipped.keys()):
        opened = view.release(name).named.opened
        if len(opened):
            first = max(opened[0], history.usable_from.toordinal()) + MONTH
            for day in range(first, min(opened[-1] + 4 * YEAR, view.day.toordinal()), 6 * MONTH):
                yield date.fromordinal(day), name, 3, False


def series_cases(published, cuts=_CUTS):
    """The rest of each series, from several cuts. The one at two thirds is scored."""
    cases = []
    for series in published:
        times, counts = series.times, series.counts
        for cut in cuts:
            known = round(len(counts) * cut)
            lately, now = max(2, known // 4), times[known - 1]
            rate = counts[known - lately : known].sum() / (now - times[known - 1 - lately])
            case = Case(
                series.family,
                series_inputs(times[:known], counts[:known])[0],
                ((times[-1] / now - 1) * SERIES_SPAN,),
                (counts[known:].sum(),),
                (1,),
                int(counts[:known].sum()),
                rate * (times[-1] - now),
                cut == SCORED_CUT,
            )
            cases.append(case)
    return cases


def all_cases(histories, published):
    """By the name of their constants."""
    trackers = {moment.upper(): tracker_cases(histories, moment) for moment in _AGES}
    return trackers | {"SERIES": series_cases(published)}
