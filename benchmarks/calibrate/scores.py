"""How well cases were forecast, each with the constants given for its family."""

import numpy as np

from bugcurve.forecast.backtest.scoring import ACTIVE, baseline_quantiles, quantile_loss
from bugcurve.forecast.predict.distribution import distribution_from
from bugcurve.forecast.settings import ReadinessSettings
from bugcurve.forecast.verdict.timing import allowance


def _forecasts(cases, tunings, at):
    scored = [case for case in cases if case.scored and case.outcomes[at] is not None]
    distributions = [distribution_from(case.inputs, tunings[case.family]) for case in scored]
    found, recent, actual = np.array([(case.found, case.recent, case.outcomes[at]) for case in scored]).T
    return scored, distributions, found, recent, actual


def _quantiles(scored, distributions):
    return np.vstack(
        [distribution.quantiles(case.horizons[:1]) for case, distribution in zip(scored, distributions, strict=True)]
    )


def covered(actual, quantiles):
    return (quantiles[:, 0] <= actual) & (actual <= quantiles[:, -1])


def count_scores(cases, tunings, question):
    scored, distributions, _, recent, actual = _forecasts(cases, tunings, 0)
    quantiles = _quantiles(scored, distributions)
    ours = quantile_loss(actual, quantiles)
    theirs = quantile_loss(actual, baseline_quantiles(question, recent, scored[0].horizons[0]))
    families = np.array([case.family for case in scored])
    return {
        "cases": len(scored),
        "error_vs_baseline": ours.sum() / theirs.sum(),
        "coverage_90": covered(actual, quantiles)[recent >= ACTIVE].mean(),
        **{str(name): ours[families == name].sum() / theirs[families == name].sum() for name in np.unique(families)},
    }


def first_month_scores(cases, tunings):
    """Releases that the backtest does not score: under 30 days old, from their first bug."""
    new = [case for case in cases if case.inputs.signals["just_shipped"] and case.outcomes[0] is not None]
    if not new:
        return {"cases": 0}
    quantiles = _quantiles(new, [distribution_from(case.inputs, tunings[case.family]) for case in new])
    actual = np.array([case.outcomes[0] for case in new])
    return {"cases": len(new), "first_month_coverage_90": covered(actual, quantiles).mean()}


def settling_scores(cases, tunings):
    settings = ReadinessSettings()
    scored, distributions, found, _, actual = _forecasts(cases, tunings, 1)
    allowed = allowance(found, settings.share_found)
    chances = np.array(
        [
            distribution.chance_of_at_most(bugs, settings.support_days)
            for distribution, bugs in zip(distributions, allowed, strict=True)
        ]
    )
    settled, called = actual <= allowed, chances >= settings.confidence
    return {
        "cases": len(scored),
        "wrongly_ready": (called & ~settled).sum() / max(called.sum(), 1),
        "ready_recognised": (called & settled).sum() / max(settled.sum(), 1),
        "brier": np.square(chances - settled).mean(),
    }


def series_scores(cases, tunings):
    """The error is the papers': that of the final count, relative to its prediction."""
    scored, distributions, found, naive, actual = _forecasts(cases, tunings, 0)
    quantiles = _quantiles(scored, distributions)
    ours, theirs = (np.mean(abs(guess - actual) / (found + guess)) for guess in (quantiles[:, 2], naive))
    return {"cases": len(scored), "error_vs_baseline": ours / theirs, "coverage_90": covered(actual, quantiles).mean()}
