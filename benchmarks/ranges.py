"""How often do the 90% ranges hold the truth? Simulates series from each curve, fits it, and counts.

The series have 30 intervals and see 80% to 95% of about 300 bugs. They take turns at three kinds of noise: Poisson,
bugs in clusters of two on average, and a rate that swings by half from one interval to the next.
A star marks a figure outside 85% to 95%.

    python -m benchmarks.ranges [--series 300] [--method mle] [--seed 1] [MODEL ...]
"""

import argparse

import numpy as np
from scipy.optimize import brentq

from bugcurve.models import GROWTH_CURVES, fit_many
from tests.models.papers import FORMULAS

TIMES = np.arange(1.0, 31)
NOISES = ("poisson", "clusters", "swings")
BASS = {"p": 0.03, "q": 0.2}
TRUTH = {
    "musa-okumoto": {"a": 120, "b": 0.3},
    "goel-okumoto": {"a": 300, "b": 0.07},
    "delayed-s": {"a": 300, "b": 0.12},
    "inflection-s": {"a": 300, "b": 0.15, "beta": 8},
    "generalized-goel": {"a": 300, "b": 0.02, "c": 1.4},
    "gompertz": {"a": 300, "b": 0.89, "k": 0.03},
    "logistic": {"a": 300, "b": 0.18, "k": 20},
    "yamada-exponential": {"a": 320, "r_alpha": 2.5, "beta": 0.04},
    "bass-1": {"a": 350, "b": 2, "p": 0.01, "q": 0.15},
    "bass-2": {"a": 130, "b": 12, "alpha": 1.5, **BASS},
    "bass-3": {"a": 120, "b": 12, "alpha": 1, **BASS},
    "bass-5": {"a": 230, "b": 30, "alpha": 2, "c": 100, **BASS},
    "gsrm-1-2": {"n0": 15, "beta": -0.18 / 300, "alpha": 0.18},
    "gsrm-2-2": {"n0": 10, "beta": -0.3 / 200, "alpha_before": 0.3, "alpha_after": 0.45, "t1": 18.2},
    "gsrm-3-2": {"n0": 5, "beta": -0.005, "alpha": 0.05},
}


def noisy(expected, noise, random):
    if noise == "clusters":
        clusters = random.poisson(expected / 2)
        return clusters + random.poisson(clusters)
    return random.poisson(expected * (random.gamma(4, 1 / 4, expected.shape) if noise == "swings" else 1))


def true_values(model, method):
    """The bugs expected in each interval, and the true value of each figure."""

    def mean(times):
        # The likelihood counts from m(0), and least squares sees m(0) as bugs in the first interval.
        return FORMULAS[model](times, **TRUTH[model]) - (method == "mle") * FORMULAS[model](0.0, **TRUTH[model])

    figures = dict(TRUTH[model])
    if model not in ("musa-okumoto", "gsrm-3-2"):
        total = mean(1e4)
        figures |= {"total": total, "time_to_95": brentq(lambda time: mean(time) - 0.95 * total, 0, 1e4)}
    return np.diff(mean(TIMES), prepend=0), figures


def held(model, method, noises, seed=1):
    """For each figure, whether its range held the truth in a series with each of `noises`."""
    expected, figures = true_values(model, method)
    random = np.random.default_rng(seed)
    fits = fit_many(TIMES, [noisy(expected, noise, random) for noise in noises], model, method, ranges=True)
    ranges = [each.ranges for each in fits]
    lows, highs = np.array([[each[name] for each in ranges] for name in figures], dtype=float).transpose(2, 0, 1)
    truth = np.array([*figures.values()])[:, None]
    return dict(zip(figures, ~(truth < lows) & ~(truth > highs), strict=True))


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("models", nargs="*", default=GROWTH_CURVES)
    parser.add_argument("--series", type=int, default=300)
    parser.add_argument("--method", default="mle")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    noises = np.resize(NOISES, arguments.series)
    print(
        f"{len(noises)} series a model, by {arguments.method}\n{'Model':20}{''.join(f'{each:>10}' for each in NOISES)}"
    )
    for model in arguments.models:
        results = held(model, arguments.method, noises, arguments.seed)
        by_noise = "".join(f"{np.mean([each[noises == noise] for each in results.values()]):10.0%}" for noise in NOISES)
        shares = {name: each.mean() for name, each in results.items()}
        by_figure = ", ".join(f"{name} {at:.0%}" + "*" * (not 0.85 <= at <= 0.95) for name, at in shares.items())
        print(f"{model:20}{by_noise}   {by_figure}", flush=True)


if __name__ == "__main__":
    main()
