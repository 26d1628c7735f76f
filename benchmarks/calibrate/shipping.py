"""The constants for shipping: the rule for default targets, and the first 90 days afterwards."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from benchmarks.calibrate.cases import LEAST_TO_SCORE
from benchmarks.calibrate.fitting import family_weights, log_chance, optimised
from benchmarks.calibrate.scores import covered
from bugcurve.forecast.backtest.cases import months_before, past_cases
from bugcurve.forecast.backtest.scoring import baseline_quantiles, quantile_loss
from bugcurve.forecast.predict.constants import TargetRule
from bugcurve.forecast.predict.distribution import distribution_from
from bugcurve.forecast.predict.inputs import kind_of, release_inputs
from bugcurve.forecast.predict.rates import MONTH, count_in_last
from bugcurve.forecast.settings import ReadinessSettings
from bugcurve.forecast.verdict.checks import shipping_checks
from bugcurve.forecast.verdict.precedent import (
    FIRST_DAYS,
    LEAST_BUGS,
    after_shipping,
    first_90_days,
    precedents,
    run_up,
    usual_aftermath,
    usual_targets,
)

RULES = [
    TargetRule(rate_slack=slack, open_quantile=backlog, found_quantile=found)
    for slack, backlog, found in product((2, 3), (0.5, 0.75, 0.9), (0.25, 0.5))
]
_MOST_PASSED_EARLY = 0.08


@dataclass(frozen=True)
class Gate:
    family: str
    passed: dict[TargetRule, tuple[bool, bool]]  # the day before shipping, and 90 days before


@dataclass(frozen=True)
class Aftermath:
    family: str
    usual: float
    busier: float
    last_30_days: int
    outcome: int


def version_eves(histories):
    return [
        (history.family, trial)
        for history in histories
        if history.view.attribution != "window"
        for trial in history.usable(past_cases(history.view))
        if trial.moment == "eve"
    ]


def gates(eves):
    return [
        Gate(family, dict(zip(RULES, zip(_passes(eve), _passes(months_before(eve)), strict=True), strict=True)))
        for family, eve in eves
        if eve.release.found >= LEAST_TO_SCORE
    ]


def _passes(trial):
    view, release = trial.view, trial.release
    if release.stage != "unreleased" or release.found < LEAST_BUGS or len(release.blockers):
        return [False] * len(RULES)
    distribution = distribution_from(release_inputs(view, release)[0], kind_of(release).tuning)
    targets = [usual_targets(precedents(view), rule) for rule in RULES]
    return [
        all(check.passed for check in shipping_checks(release, distribution, ReadinessSettings(), each))
        for each in targets
    ]


def learn_rule(cases, start):
    """The rule that passes the most releases on their eve, among those that pass few three months early."""

    def merit(rule):
        eve, early = np.mean([case.passed[rule] for case in cases], axis=0)
        return -max(early, _MOST_PASSED_EARLY), eve

    return max(RULES, key=merit)


def gate_scores(cases, rules):
    eve, before = np.mean([case.passed[rules[case.family]] for case in cases], axis=0)
    return {"cases": len(cases), "ready_day_before": eve, "ready_90_days_before": before}


def aftermaths(eves):
    return [
        Aftermath(family, *usual, count_in_last(MONTH, eve.release.bugs.opened, eve.view.day.toordinal()), outcome)
        for family, eve in eves
        if (usual := usual_aftermath(precedents(eve.view), run_up(eve.release)))
        and (outcome := first_90_days(eve.hindsight, eve.release)) is not None
    ]


def learn_aftermath(cases, start):
    usual, busier, outcomes = np.array([(case.usual, case.busier, case.outcome) for case in cases]).T[..., None, None]
    weights = family_weights([case.family for case in cases])

    def loss(tuning):
        distribution = after_shipping(usual, busier, tuning)
        return -np.average(
            log_chance(distribution, distribution.expected([FIRST_DAYS]), outcomes)[:, 0], weights=weights
        )

    return optimised(start, loss)


def aftermath_scores(cases, tunings):
    distributions = [after_shipping(case.usual, case.busier, tunings[case.family]) for case in cases]
    quantiles = np.vstack([distribution.quantiles([FIRST_DAYS]) for distribution in distributions])
    recent, actual = np.array([(case.last_30_days, case.outcome) for case in cases]).T
    baseline = quantile_loss(actual, baseline_quantiles("first_90_days", recent, FIRST_DAYS))
    return {
        "cases": len(cases),
        "error_vs_baseline": quantile_loss(actual, quantiles).sum() / baseline.sum(),
        "coverage_90": covered(actual, quantiles).mean(),
    }
