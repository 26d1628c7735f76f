"""Maximum likelihood for a set of constants, through the product's own predictive distribution."""

from collections import Counter
from dataclasses import asdict, fields, replace

import numpy as np
from scipy import special

from bugcurve.forecast.predict.distribution import KNOTS, Inputs, distribution_from

# Chosen rather than learned; docs/method.md says why.
HELD = {
    "RELEASED": ("curve_share",),
    "UNRELEASED": ("variance",),
    "SERIES": ("exponential_odds",),
}

_POSITIVE = {"variance", "past_variance", "exponential_odds"}  # searched in logs
_STEP = 1e-5
_CONVERGED = 1e-4  # the gain in mean log-likelihood that another step promises
_MOST_STEPS = 40


def family_weights(families):
    """Halfway between each case and each family counting alike, so that the largest project does not decide."""
    sizes = Counter(families)
    return np.array([sizes[family] ** -0.5 for family in families])


def in_use(tuning):
    """Each constant that is not 0, by its field and its signal."""
    return {
        (name, signal): value
        for name, entry in asdict(tuning).items()
        for signal, value in (entry.items() if isinstance(entry, dict) else [(None, entry)])
        if value
    }


def changed(tuning, values):
    for (name, signal), value in values.items():
        tuning = replace(tuning, **{name: value if signal is None else {**getattr(tuning, name), signal: value}})
    return tuning


def learn(cases, start, held=()):
    """The constants from all the cases, and for each family those from all the others.

    Constants that are 0 in `start`, or named in `held`, stay as they are.
    """
    likelihood = _Likelihood(cases, start, held)
    families = np.array([case.family for case in cases])
    known = np.array([[outcome is not None for outcome in case.outcomes] for case in cases])
    weights = family_weights(families)[:, None] * [case.weights for case in cases] * known
    best = _climb(likelihood, weights, likelihood.start, likelihood.slopes(likelihood.start))
    overall = likelihood.rounded(best)
    if len({*families}) == 1:
        return overall, {}
    slopes = likelihood.slopes(best)
    return overall, {
        str(family): likelihood.rounded(_climb(likelihood, weights * (families != family)[:, None], best, slopes))
        for family in np.unique(families)
    }


def log_chances(cases, tuning):
    """Of each case's outcome at each horizon."""
    likelihood = _Likelihood(cases, tuning, ())
    return likelihood.each(likelihood.start).reshape(len(cases), -1)


class _Likelihood:
    def __init__(self, cases, start, held):
        self._tuning = start
        self._free = {key: value for key, value in in_use(start).items() if key[0] not in held}
        self._in_logs = np.array([name in _POSITIVE for name, _ in self._free])
        self.start = np.array([*self._free.values()], dtype=float)
        self.start[self._in_logs] = np.log(self.start[self._in_logs])
        self._horizons = np.array([case.horizons for case in cases])[:, None]
        self._inputs = _stacked([case.inputs for case in cases], np.searchsorted(KNOTS, self._horizons.max()))
        self._outcomes = np.nan_to_num(np.array([case.outcomes for case in cases], dtype=float))[:, None]

    def _values(self, point):
        return np.exp(point, where=self._in_logs, out=point.copy())

    def rounded(self, point):
        """As constants.py has them. None is rounded to 0, which would take it out of use."""
        values = [float(np.copysign(max(round(abs(value), 2), 0.01), value)) for value in self._values(point)]
        return changed(self._tuning, dict(zip(self._free, values, strict=True)))

    def each(self, point):
        tuning = changed(self._tuning, dict(zip(self._free, self._values(point), strict=True)))
        distribution, outcomes = distribution_from(self._inputs, tuning), self._outcomes
        size, success = distribution.negative_binomial(distribution.expected(self._horizons))
        each = special.gammaln(size + outcomes) - special.gammaln(size) - special.gammaln(outcomes + 1)
        each += size * np.log(success) + outcomes * np.log1p(-success)
        most = each.max(axis=1)
        return (most + np.log(np.exp(each - most[:, None]).mean(axis=1))).ravel()

    def slopes(self, point):
        """Each outcome's log-likelihood, and its slope along each constant."""
        here = self.each(point)
        return here, np.array([(self.each(point + step) - here) / _STEP for step in _STEP * np.eye(len(point))])


def _climb(likelihood, weights, point, known):
    """BFGS, starting from the curvature that the outcomes' slopes imply. That takes few steps, each of them costly."""
    weights, (each, slopes) = weights.ravel() / weights.sum(), known
    curvature = slopes * weights @ slopes.T + 1e-4 * np.eye(len(point))
    for _ in range(_MOST_STEPS):
        gradient = slopes @ weights
        step = np.linalg.solve(curvature, gradient)
        if step @ gradient < _CONVERGED:
            return point + step
        step /= max(1, abs(step).max())
        while not likelihood.each(point + step) @ weights > each @ weights:
            step /= 3
            if step @ gradient < _CONVERGED / 100:
                return point
        point = point + step
        each, slopes = likelihood.slopes(point)
        fall, expected = gradient - slopes @ weights, curvature @ step
        if fall @ step > 0:
            curvature += np.outer(fall, fall) / (fall @ step) - np.outer(expected, expected) / (expected @ step)
    return point


def _stacked(all_inputs, knots):
    def stacked(values):
        values = np.array(values)
        return values[:, None, None] if values.ndim == 1 else values[..., :knots].copy()

    plain = {field.name for field in fields(Inputs)} - {"signals"}
    return Inputs(
        signals={name: stacked([each.signals[name] for each in all_inputs]) for name in all_inputs[0].signals},
        **{name: stacked([getattr(each, name) for each in all_inputs]) for name in plain},
    )
