import numpy as np
import pytest
from scipy.stats import poisson

from bugcurve.models import CURVES, fit, fit_many

pytestmark = pytest.mark.filterwarnings("error")


def weekly(weeks, bugs):
    """`bugs` has the count of each week that has any."""
    counts = np.zeros(weeks)
    counts[[*bugs]] = [*bugs.values()]
    return np.arange(1.0, weeks + 1), counts


SPIKE = weekly(571, {17: 60, 22: 1, 23: 1, 62: 1})
CLUSTER = weekly(263, {44: 2} | dict.fromkeys([46, 48, 49, 58, 59, 61, 66, 68], 1))
STRAGGLER = weekly(750, dict.fromkeys([0, 6, 13, *range(19, 29)], 2) | {740: 1})
LATE_START = weekly(477, {90: 1, 145: 1, 166: 1, 300: 1})


def likelihood_of(model, shape, times, counts):
    curve, edges = CURVES[model](*np.array(shape)), np.r_[0, times] / times[-1]
    level = curve.shape(edges)
    # On a flat tail the subtraction leaves only rounding error.
    gains = np.where(np.diff(level) > 1e-9, np.diff(level), curve.slope((edges[1:] + edges[:-1]) / 2) / len(times))
    return poisson.logpmf(counts, gains * counts.sum() / level[-1]).sum()


@pytest.mark.parametrize(
    ("model", "series", "shape"),
    [
        ("bass-1", STRAGGLER, (4.723, 0, 2.0228)),
        ("bass-2", SPIKE, (784.67, 0.041969, 0.25968, 0.05)),
        ("bass-2", CLUSTER, (121.95, 0.23789, 0.2357, 1.007)),
        ("bass-3", CLUSTER, (121.48, 0.23498, 0.22629, 0.6933)),
        ("gsrm-2-2", CLUSTER, (2499.3, 0.17339, 0.1711, 5.6589)),
        ("gsrm-3-2", LATE_START, (128.93, 600)),
    ],
)
def test_a_narrow_optimum_survives_the_thinning_out(model, series, shape):
    assert fit(*series, model).loglik >= likelihood_of(model, shape, *series) - 0.01 > -1000


@pytest.mark.parametrize("method", ["mle", "lsq"])
def test_a_longer_series_in_the_batch_changes_no_fit(method):
    random, weeks = np.random.default_rng(0), np.arange(1.0, 401)
    short, long = random.poisson(4 * np.exp(-weeks[:60] / 20)), random.poisson(3, 400)
    together = fit_many([weeks[:60], weeks], [short, long], "gsrm-2-2", method)[0]
    assert together.sse == pytest.approx(fit(weeks[:60], short, "gsrm-2-2", method).sse, rel=1e-3)
