"""How well cases were forecast, each with the constants given for its family."""

import numpy as np

from benchmarks.calibrate.fitting import family_weights, log_chances
from bugcurve.forecast.backtest.scoring import ACTIVE, baseline_quantiles, quantile_loss
from bugcurve.forecast.predict.distribution import distribution_from
from bugcurve.forecast.settings import ReadinessSettings
from bugcurve.forecast.verdict.timing import allowance


def forecasts(cases, tunings):
    return [distribution_from(case.inputs, tunings[case.family]) for case in cases]


def _quantiles(cases, tunings):
    made = zip(cases, forecasts(cases, tunings), strict=True)
    return np.vstack([distribution.quantiles(case.horizons[:1]) for case, distribution in made])


def _columns(cases, horizon=0):
    return np.array([(case.found, case.recent, case.outcomes[horizon]) for case in cases]).T


def _share(flags):
    return flags.mean() if len(flags) else np.nan


def _within(actual, low, high):
    return (low <= actual) & (actual <= high)


def log_score(cases, tunings):
    """The mean log-likelihood, weighted as in learning. Unlike the other scores, it takes in the smallest cases."""
    families = np.array([case.family for case in cases])
    chances = np.zeros((len(cases), len(cases[0].horizons)))
    for family in np.unique(families):
        chances[families == family] = log_chances([case for case in cases if case.family == family], tunings[family])
    known = [[outcome is not None for outcome in case.outcomes] for case in cases]
    return np.average(chances, weights=family_weights(families)[:, None] * [case.weights for case in cases] * known)


def count_scores(cases, tunings, question):
    """For all the scored cases, then for each family's."""
    scored = [case for case in cases if case.scored]
    if not scored:
        return {"all": {"cases": 0}}
    (_, recent, actual), quantiles, days = _columns(scored), _quantiles(scored, tunings), scored[0].horizons[0]
    ours = quantile_loss(actual, quantiles)
    theirs, halved = (quantile_loss(actual, baseline_quantiles(question, recent * part, days)) for part in (1, 0.5))

    def scores(chosen):
        active = chosen & (recent >= ACTIVE)
        return {
            "cases": int(chosen.sum()),
            "error_vs_baseline": ours[chosen].sum() / theirs[chosen].sum(),
            "half_rate_vs_baseline": halved[chosen].sum() / theirs[chosen].sum(),
            "active_cases": int(active.sum()),
            "coverage_90": _share(_within(actual, quantiles[:, 0], quantiles[:, 4])[active]),
            "coverage_50": _share(_within(actual, quantiles[:, 1], quantiles[:, 3])[active]),
        }

    families = np.array([case.family for case in scored])
    return {"all": scores(families != "")} | {str(family): scores(families == family) for family in np.unique(families)}


def unscored_groups(cases):
    """The forecasts that the backtest leaves out, and users still see."""
    groups = {
        "first month": [case for case in cases if case.inputs.signals.get("just_shipped")],
        "no bugs": [case for case in cases if not case.found and case.stage == "unreleased"],
        "silent": [case for case in cases if case.inputs.signals.get("silence") and case.stage != "released"],
    }
    return {name: group for name, group in groups.items() if group}


def range_scores(cases, tunings):
    actual, quantiles = _columns(cases)[2], _quantiles(cases, tunings)
    return {
        "cases": len(cases),
        "mean_outcome": actual.mean(),
        "mean_median": quantiles[:, 2].mean(),
        "mean_high": quantiles[:, 4].mean(),
        "coverage_90": _within(actual, quantiles[:, 0], quantiles[:, 4]).mean(),
    }


def settling_outcomes(cases, tunings):
    """The chance given that each scored release had settled, and whether it had."""
    settings = ReadinessSettings()
    scored = [case for case in cases if case.scored and case.outcomes[1] is not None]
    allowed = allowance(np.array([case.found for case in scored]), settings.share_found)
    made = zip(forecasts(scored, tunings), allowed, strict=True)
    chances = np.array([distribution.chance_of_at_most(bugs, settings.support_days) for distribution, bugs in made])
    return chances, np.array([case.outcomes[1] for case in scored]) <= allowed


def settling_scores(cases, tunings):
    chances, settled = settling_outcomes(cases, tunings)
    called = chances >= ReadinessSettings().confidence
    return {
        "cases": len(chances),
        "called": int(called.sum()),
        "wrongly_ready": _share(~settled[called]),
        "settled": int(settled.sum()),
        "ready_recognised": _share(called[settled]),
        "brier": _share(np.square(chances - settled)),
    }


def series_scores(cases, tunings):
    """The error is the papers': that of the final count, relative to its prediction."""
    scored = [case for case in cases if case.scored]
    (found, naive, actual), quantiles = _columns(scored), _quantiles(scored, tunings)
    ours, theirs = (np.mean(abs(guess - actual) / (found + guess)) for guess in (quantiles[:, 2], naive))
    coverage = _within(actual, quantiles[:, 0], quantiles[:, 4]).mean()
    return {"cases": len(scored), "error_vs_baseline": ours / theirs, "coverage_90": coverage}
