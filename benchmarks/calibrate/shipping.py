"""Learns the weights of a version's start, and scores the ship verdict with each family of projects left out.

Usage: python -m benchmarks.calibrate.shipping [DATA_DIR]
"""

from dataclasses import asdict, astuple, dataclass
from datetime import timedelta
from unittest import mock

import numpy as np
from scipy import optimize, stats

from benchmarks.histories import data_dir_argument, histories, show
from bugcurve.forecast.backtest.cases import PastCase, case_on, months_before
from bugcurve.forecast.predict import start
from bugcurve.forecast.predict.precedents import LEAST_BUGS, first_90_days, precedents, run_up_of
from bugcurve.forecast.predict.release import predict_release
from bugcurve.forecast.predict.start import StartInputs, StartWeights, predict_start, start_inputs
from bugcurve.forecast.settings import ReadinessSettings
from bugcurve.forecast.verdict.judge import judge


@dataclass(frozen=True)
class Eve:
    family: str
    case: PastCase
    inputs: StartInputs
    start: int


def eves(projects):
    """The versions with enough bugs and precedents on the day before they shipped, whose start is over."""
    for history in projects:
        view = history.view
        for name, day in view.shipped.items() if view.attribution != "window" else ():
            if day < history.usable_from or len(view.release(name).named) < LEAST_BUGS:
                continue
            case = case_on(view, name, day - timedelta(1), "eve")
            if case.release.found < LEAST_BUGS or (outcome := first_90_days(view, case.release)) is None:
                continue
            if earlier := precedents(case.view, case.release):
                yield Eve(history.family, case, start_inputs(run_up_of(case.view, case.release), earlier), outcome)


def learn(cases):
    """By maximum likelihood."""
    inputs = StartInputs(*np.array([astuple(eve.inputs) for eve in cases]).T)
    outcomes = np.log1p([eve.start for eve in cases])

    def constants(values):
        return StartWeights(**dict(zip(asdict(start.WEIGHTS), map(float, values), strict=True)))

    def loss(values):
        predicted = predict_start(inputs, constants(values))
        return -stats.logistic.logpdf(outcomes, predicted.centre, predicted.scale).mean()

    bounds = [(-3, 3)] * 2 + [(0.01, 3)] * 2
    return constants(optimize.minimize(loss, astuple(start.WEIGHTS), bounds=bounds).x.round(2))


def judged(case, weights):
    with mock.patch.object(start, "WEIGHTS", weights):
        distribution = predict_release(case.view, case.release).distribution
        return judge(case.view, case.release, distribution, ReadinessSettings(), "not_falling")


def scores(cases, weights_for):
    on_eve = [judged(eve.case, weights_for[eve.family]) for eve in cases]
    early = [judged(months_before(eve.case), weights_for[eve.family]) for eve in cases]
    ready, ready_early = (np.array([each.readiness.verdict == "ready" for each in made]) for made in (on_eve, early))
    actual = np.array([eve.start for eve in cases])
    shipping = [each.shipping for each in on_eve if each.shipping]
    seen = np.array([each.shipping is not None for each in on_eve])
    chance, limit = np.array([(each.rough_start.probability, each.rough_start.limit) for each in shipping]).T
    low, high = np.array([(each.first_90_days.low, each.first_90_days.high) for each in shipping]).T
    actual, rough = actual[seen], actual[seen] > limit
    lead = chance[rough][:, None] - chance[~rough]
    return {
        "cases": len(shipping),
        "rough": int(rough.sum()),
        "auc": np.mean((lead > 0) + (lead == 0) / 2),
        "brier_vs_base_rate": np.mean((chance - rough) ** 2) / rough.var(),
        "rough_if_ready": rough[ready[seen]].mean(),
        "rough_if_not": rough[~ready[seen]].mean(),
        "ready_day_before": ready.mean(),
        "ready_90_days_before": ready_early.mean(),
        "coverage_90": np.mean((low <= actual) & (actual <= high)),
    }


def main():
    cases = [*eves(histories(data_dir_argument()))]
    families = {eve.family for eve in cases}
    print(f"WEIGHTS = {learn(cases)}")
    if len(families) > 1:
        show("in use", scores(cases, dict.fromkeys(families, start.WEIGHTS)))
        without = {family: learn([eve for eve in cases if eve.family != family]) for family in families}
        show("left out", scores(cases, without))


if __name__ == "__main__":
    main()
