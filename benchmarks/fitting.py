"""Our maximum-likelihood fits beside surpyval's, on the same weekly series, for the four curves that both have.
Then the cost of the models that search from many starts.

python -m benchmarks.fitting [DATA_DIR]
"""

import sys
import time
from pathlib import Path

import numpy as np

from benchmarks.peer import PEER_MODELS, fit_peer
from benchmarks.series import simulated_series, weekly_releases
from bugcurve.models import CURVES, fit, fit_many

LEAST_BUGS = 10
SERIES = 200
TOLERANCE = 0.01
MANY_STARTS = ("bass-1", "bass-2", "bass-3", "bass-5", "gsrm-2-2", "gsrm-3-2")
SINGLES = 40


def timed(function, *arguments):
    start = time.process_time()
    result = function(*arguments)
    return result, 1000 * (time.process_time() - start)


def compare(model, times, counts):
    """Series that surpyval refuses are left out on both sides."""
    fit_peer(times[0], counts[0], model), fit(times[0], counts[0], model)  # Neither pays for its first call.
    peer = [(*each, *timed(fit_peer, *each, model)) for each in zip(times, counts, strict=True)]
    times, counts, peer_fits, peer_ms = zip(*(each for each in peer if each[2]), strict=True)
    single_ms = np.array([timed(fit, *each, model)[1] for each in zip(times, counts, strict=True)])
    runs = [timed(fit_many, times, counts, model) for _ in range(5)]
    batch_ms = np.median([ms for _, ms in runs]) / len(times)

    gain = runs[0][0].loglik - [each.loglik for each in peer_fits]
    # surpyval lets the inflection S curve's β go down to −1, where Ohba's starts at 0.
    same_range = np.array([model != "inflection-s" or each.parameters[2] >= 0 for each in peer_fits])
    print(
        f"{model:14}{len(times):7}{np.mean(peer_ms):11.1f}{single_ms.mean():9.2f}{batch_ms:8.3f}"
        f"{np.mean(peer_ms) / single_ms.mean():9.0f}x{np.min(peer_ms / single_ms):8.1f}x"
        f"{np.mean(peer_ms) / batch_ms:8.0f}x{same_range.sum():12}"
        f"{np.sum(gain[same_range] < -TOLERANCE):7}{np.sum(gain[same_range] > TOLERANCE):8}",
        flush=True,
    )


def time_many_starts(times, counts):
    print(
        f"\nCPU ms a fit, on {len(times)} of them\n{'Model':14}{'lsq':>8}{'In a batch':>12}{'mle':>8}{'In a batch':>12}"
    )
    for model in MANY_STARTS:
        row = f"{model:14}"
        for method in ("lsq", "mle"):
            single_ms = np.mean([timed(fit, *each, model, method)[1] for each in zip(times, counts, strict=True)])
            row += f"{single_ms:8.1f}{timed(fit_many, times, counts, model, method)[1] / len(times):12.1f}"
        print(row, flush=True)


def main():
    real = len(sys.argv) > 1
    series = weekly_releases(Path(sys.argv[1])) if real else simulated_series(SERIES)
    series = [each for each in series if each[2].sum() >= LEAST_BUGS]
    chosen = np.random.default_rng(0).permutation(len(series))[:SERIES]
    _, times, counts = zip(*(series[index] for index in chosen), strict=True)
    print(
        f"{len(times)} {'real' if real else 'simulated'} weekly series with at least {LEAST_BUGS} bugs, "
        f"of {np.median([len(each) for each in times]):.0f} weeks at the median\n"
    )
    print(f"{'':21}{'CPU ms a fit':^28}{'Times faster':^28}{f'Log-likelihood, ±{TOLERANCE}':^27}")
    print(
        f"{'Model':14}{'Series':>7}{'surpyval':>11}{'Single':>9}{'Batch':>8}{'Single':>10}{'At worst':>9}{'Batch':>9}"
        f"{'Same range':>12}{'Lower':>7}{'Higher':>8}"
    )
    for model in PEER_MODELS:
        if model in CURVES:
            compare(model, times, counts)
    time_many_starts(times[:SINGLES], counts[:SINGLES])


if __name__ == "__main__":
    main()
