"""Maximum likelihood for a set of constants, through the product's own predictive distribution."""

from collections import Counter
from dataclasses import asdict, fields, replace

import numpy as np
from scipy import optimize, special

from bugcurve.forecast.predict.distribution import KNOTS, Inputs, distribution_from

_BOUNDS = {
    "curve_share": (0.1, 1),  # The curves always keep a voice.
    "fade_spread": (0.01, 5),
    "level_variance": (0.01, 5),
    "variance_by": (0.01, 5),
    "sampling_share": (0.01, 5),
    "variance": (0.01, 5),
}


def family_weights(families):
    """Halfway between each case and each family counting alike, so that the largest project does not decide."""
    sizes = Counter(families)
    return np.array([sizes[family] ** -0.5 for family in families])


def log_chance(distribution, mean, outcomes):
    """Of each outcome. The scenarios are the second last axis of `mean`."""
    size, success = distribution.negative_binomial(mean)
    each = -special.betaln(size, outcomes + 1) - np.log(size + outcomes)
    each += size * np.log(success) + outcomes * np.log1p(-success)
    return special.logsumexp(each, axis=-2) - np.log(mean.shape[-2])


def optimised(start, loss, held=()):
    """`start` with the values that minimise `loss`. A constant that is 0 there is not in use, and stays 0."""
    values = {
        (name, signal): value
        for name, entry in asdict(start).items()
        for signal, value in (entry.items() if isinstance(entry, dict) else [(None, entry)])
        if value and name not in held
    }

    def constants(vector):
        changes = {}
        for (name, signal), value in zip(values, map(float, vector), strict=True):
            changes[name] = value if signal is None else {**changes.get(name, {}), signal: value}
        return replace(start, **changes)

    bounds = [_BOUNDS.get(name, (-5, 5)) for name, _ in values]
    best = optimize.minimize(
        lambda at: loss(constants(at)), [*values.values()], bounds=bounds, method="SLSQP", tol=1e-6
    )
    return constants(best.x.round(2) + 0.0)


def learn_tuning(cases, start, emphasis=1, held=()):
    """`emphasis` weighs the horizons of a case against each other."""
    horizons = np.array([case.horizons for case in cases])[:, None]
    knots = np.searchsorted(KNOTS, horizons.max())
    inputs = _stacked([case.inputs for case in cases], knots)
    outcomes = np.array([case.outcomes for case in cases], dtype=float)
    weights = family_weights([case.family for case in cases])[:, None] * np.isfinite(outcomes) * emphasis
    outcomes = np.nan_to_num(outcomes)[:, None]

    def loss(tuning):
        distribution = distribution_from(inputs, tuning)
        return -np.average(log_chance(distribution, distribution.expected(horizons), outcomes), weights=weights)

    return optimised(start, loss, held)


def _stacked(all_inputs, knots):
    def column(values):
        return np.array(values)[:, None, None]

    plain = {field.name for field in fields(Inputs)} - {"curves", "signals"}
    return Inputs(
        curves=np.array([each.curves[:, :knots] for each in all_inputs]),
        signals={name: column([each.signals[name] for each in all_inputs]) for name in all_inputs[0].signals},
        **{name: column([getattr(each, name) for each in all_inputs]) for name in plain},
    )
