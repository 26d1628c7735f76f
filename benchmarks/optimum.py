"""Does the fitter find the optimum? A check too slow for every run: about 25 minutes for the full sample.

Fits every model to every series by both methods, then compares the sum of squares on a sample with the best of
50 SciPy searches over the papers' formulas. Exits 1 if a fit is missing or more than 0.5% worse.
SciPy takes most of the time, and its results do not depend on our fitter. `--cache` keeps them for the next run.

    python -m benchmarks.optimum [DATA_DIR] [--sample 200] [--cache FILE]
"""

import argparse
import hashlib
import json
import sys
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
from scipy.optimize import leastsq

from benchmarks.series import classic_series, simulated_series, weekly_releases
from bugcurve.models import fit_many
from tests.models.papers import FORMULAS

STARTS = 50
ALLOWED_EXCESS = 0.005
# Below this sum of squares, in bugs squared, a curve goes through every point and ratios mean nothing.
EXACT = 1e-4

SCALE, RATE, WIDE = (0.5, 5), (0.1, 100), (0.01, 1000)
BASS = [SCALE, WIDE, (1e-3, 10), RATE]
# For times and counts that end at 1: the range of each parameter's random starts.
START_RANGES = {
    "musa-okumoto": [(0.05, 5), WIDE],
    "goel-okumoto": [SCALE, RATE],
    "delayed-s": [SCALE, RATE],
    "inflection-s": [SCALE, RATE, WIDE],
    "generalized-goel": [SCALE, RATE, (0.2, 5)],
    "gompertz": [SCALE, RATE, (0.1, 30)],
    "logistic": [SCALE, RATE, WIDE],
    "yamada-exponential": [SCALE, RATE, RATE],
    "bass-1": BASS,
    "bass-2": [*BASS, (0.01, 10)],
    "bass-3": [*BASS, (0.01, 3)],
    "bass-4": [*BASS, (0.01, 10)],
    "bass-5": [*BASS, RATE, (0.05, 2)],
    "gsrm-1-2": [(1e-3, 1), RATE, RATE],
    "gsrm-2-2": [(1e-3, 1), RATE, (1, 100), RATE, (0.02, 1)],
    "gsrm-3-2": [(1e-3, 1), RATE, (1, 1000)],
}
# From positive numbers to parameters with other ranges.
CONSTRAINED = {
    "gompertz": lambda a, b, k: (a, np.exp(-b), np.exp(-k)),
    "bass-4": lambda a, b, p, q, odds: (a, b, p, q, odds / (1 + odds)),
    "gsrm-1-2": lambda n0, beta, *rest: (n0, -beta, *rest),
    "gsrm-3-2": lambda n0, beta, *rest: (n0, -beta, *rest),
    "gsrm-2-2": lambda n0, beta, *rest: (n0, -beta, *rest),
}


def scipy_sse(model, times, counts):
    """The least sum of squares that MINPACK reaches from random starts, among curves that do not fall."""
    times, observed = times / times[-1], np.cumsum(counts) / counts.sum()
    constrained = CONSTRAINED.get(model, lambda *values: values)
    low, high = np.log(START_RANGES[model]).T
    padding = np.zeros(len(low))  # MINPACK wants at least as many residuals as parameters.

    def curve(logs):
        return FORMULAS[model](times, *constrained(*np.exp(logs)))

    def residuals(logs):
        return np.concatenate([np.fmin(curve(logs) - observed, 1e6), padding])

    best = np.inf
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        for start in np.random.default_rng(0).uniform(low, high, (STARTS, len(low))):
            logs = leastsq(residuals, start, ftol=1e-6, maxfev=100 * len(low))[0]
            # A curve that falls is not a count, and one made of rounding errors jitters up and down.
            if np.all(np.diff(curve(logs)) >= -1e-9):
                best = min(best, np.sum(residuals(logs) ** 2))
    return best * counts.sum() ** 2


def cached_scipy_sse(model, times, counts, cache):
    key = f"{model} {hashlib.sha256(np.concatenate([times, counts])).hexdigest()}"
    if key not in cache:
        cache[key] = scipy_sse(model, times, counts)
    return cache[key]


def check(model, series, sample, cache):
    _, times, counts = zip(*series, strict=True)
    with warnings.catch_warnings(action="error"):
        fits = [fit_many(times, counts, model, method) for method in ("mle", "lsq")]
    missing = sum(np.sum(~np.isfinite(each.sse + each.loglik)) for each in fits)
    statuses = ", ".join(f"{number} {status}" for status, number in Counter(fits[1].status).most_common())

    theirs = np.array([cached_scipy_sse(model, times[at], counts[at], cache) for at in sample])
    excess = (fits[1].sse[sample] + EXACT) / (theirs + EXACT) - 1
    worse, better = np.sum(excess > ALLOWED_EXCESS), np.sum(excess < -ALLOWED_EXCESS)
    print(f"{model:20}{missing:8}{worse:7}{better:8}{excess.max():+14.4%}   {statuses}", flush=True)
    return not missing and not worse


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("data_dir", nargs="?", type=Path)
    parser.add_argument("--sample", type=int, default=200)
    parser.add_argument("--cache", type=Path)
    arguments = parser.parse_args()
    data_dir = arguments.data_dir
    series = [*classic_series(data_dir), *weekly_releases(data_dir)] if data_dir else simulated_series(200)
    sample = np.random.default_rng(0).permutation(len(series))[: arguments.sample]
    print(f"{len(series)} {'real' if data_dir else 'simulated'} series, {len(sample)} of them also searched by SciPy")
    print(f"{'Model':20}{'Missing':>8}{'Worse':>7}{'Better':>8}{'Worst excess':>14}   Statuses by least squares")
    cache = json.loads(arguments.cache.read_text()) if arguments.cache and arguments.cache.exists() else {}
    passed = [check(model, series, sample, cache) for model in FORMULAS]
    if arguments.cache:
        arguments.cache.write_text(json.dumps(cache))
    sys.exit(0 if all(passed) else 1)


if __name__ == "__main__":
    main()
