"""The cases that constants are learned from: more ages and smaller releases than the backtest scores."""

from dataclasses import dataclass
from datetime import timedelta

from bugcurve.forecast.backtest.cases import case_on, past_cases
from bugcurve.forecast.predict.distribution import Inputs
from bugcurve.forecast.predict.inputs import SERIES_SPAN, release_inputs, series_inputs
from bugcurve.forecast.predict.rates import MONTH, count_in_last

LEAST_TO_LEARN = 8
_LEAST_WHEN_NEW = 1  # In their first weeks most releases have only a few bugs.
LEAST_TO_SCORE = 20

_AGES = {
    "released": (0, 3, 7, 14, 21, 30, 60, 90, 180, 270, 365, 540),
    "unreleased": (-180, -150, -120, -90, -75, -60, -45, -30, -15, -1),
    "window": range(20, 2000, 10),
}
_HORIZONS = {"released": (90, 730), "unreleased": (30, 90), "window": (30, 90)}
SCORED_CUT = 2 / 3
_CUTS = (1 / 2, 7 / 12, SCORED_CUT, 3 / 4, 5 / 6)


@dataclass(frozen=True)
class Case:
    family: str
    inputs: Inputs
    horizons: tuple[float, ...]
    outcomes: tuple[float | None, ...]
    found: int
    recent: float  # the last 30 days' bugs; for a published series, those that its recent rate would bring
    scored: bool


def _least_bugs(moment, age):
    return _LEAST_WHEN_NEW if moment == "released" and age < MONTH else LEAST_TO_LEARN


def tracker_cases(histories, moment):
    cases = []
    for history in histories:
        view = history.view
        if (view.attribution == "window") != (moment == "window"):
            continue
        scored = {(each.release.name, each.view.day) for each in past_cases(view) if each.moment == moment}
        days = sorted(
            (shipped + timedelta(age), name, age)
            for name, shipped in view.shipped.items()
            if shipped >= history.usable_from
            for age in _AGES[moment]
            if shipped + timedelta(age + MONTH) <= view.release(name).end
            and len(view.release(name).named) >= _least_bugs(moment, age)
        )
        for day, name, age in days:
            trial = case_on(view, name, day, moment)
            release = trial.release
            if release.found >= _least_bugs(moment, age):
                case = Case(
                    history.family,
                    release_inputs(trial.view, release)[0],
                    _HORIZONS[moment],
                    tuple(map(trial.followed_by, _HORIZONS[moment])),
                    release.found,
                    count_in_last(MONTH, release.bugs.opened, day.toordinal()),
                    (name, day) in scored and release.found >= LEAST_TO_SCORE,
                )
                cases.append(case)
    return cases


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
                int(counts[:known].sum()),
                rate * (times[-1] - now),
                cut == SCORED_CUT,
            )
            cases.append(case)
    return cases
