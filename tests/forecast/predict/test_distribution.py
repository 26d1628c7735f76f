import numpy as np
import pytest
from scipy import stats

from bugcurve.forecast.predict.distribution import KNOTS, LEVELS, Distribution
from bugcurve.forecast.predict.posterior import burstiness
from bugcurve.forecast.predict.rates import damp_bursts

DAYS = np.arange(1.0, 2001)


def level_outlook(rates, variance, bursts):
    return Distribution(np.outer(rates, np.ones(len(KNOTS))), np.asarray(variance), np.asarray(bursts))


@pytest.mark.parametrize("rate", [0.001, 0.4, 300])
def test_one_scenario_is_a_negative_binomial(rate):
    mean = 90 * rate
    variance = 2 * mean + 0.25 * mean**2
    expected = stats.nbinom(mean**2 / (variance - mean), mean / variance)
    distribution = level_outlook([rate], 0.25, 2.0)
    assert distribution.quantiles([90])[0].tolist() == expected.ppf(LEVELS).tolist()
    assert distribution.chance_of_at_most(20, 90) == pytest.approx(expected.cdf(20))


def test_quantiles_of_a_mixture_match_simulation():
    random, rates = np.random.default_rng(0), np.array([0.1, 0.5, 3.0])
    draws = random.poisson(30 * random.choice(rates, 200_000) * random.gamma(5, 1 / 5, 200_000))
    assert level_outlook(rates, 0.2, 1.0).quantiles([30])[0] == pytest.approx(np.quantile(draws, LEVELS), abs=1)


@pytest.mark.parametrize("clump", [1, 4])
def test_burstiness_is_the_size_of_a_clump_whatever_the_trend(clump):
    counts = clump * np.random.default_rng(0).poisson(5 * np.exp(-DAYS / 800))
    assert burstiness(DAYS, counts, half_life=1e4, merge=7) == pytest.approx(clump, rel=0.25)


@pytest.mark.parametrize("rate", [0.2, 2, 50])
def test_damping_removes_an_import_and_spares_ordinary_days(rate):
    counts = np.random.default_rng(0).poisson(rate, 300).astype(float)
    assert damp_bursts(counts).sum() == pytest.approx(counts.sum(), rel=0.03)
    counts[100] = 3000 * max(rate, 1)
    assert damp_bursts(counts)[100] < counts[100] / 50
