import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bugcurve import InputError, forecast_counts
from bugcurve.models import GROWTH_CURVES

WEEKS = np.arange(1.0, 41)
CURVES = {
    "level": lambda t: 8 * t,
    "rising": lambda t: 3 * t**1.4,
    "exponential": lambda t: 400 * -np.expm1(-t / 15),
    "delayed": lambda t: 400 * (1 - (1 + t / 9) * np.exp(-t / 9)),
}


def counts_of(curve, seed=0):
    return np.random.default_rng(seed).poisson(np.diff(CURVES[curve](np.r_[0, WEEKS])))


@pytest.mark.parametrize("curve", CURVES)
def test_the_90_percent_range_holds_the_truth(curve):
    truth = CURVES[curve](50.0) - CURVES[curve](40.0)
    forecasts = [forecast_counts(WEEKS, counts_of(curve, seed), 10) for seed in range(20)]
    assert np.mean([each.low <= truth <= each.high for each in forecasts]) >= 0.9
    assert 0.6 < np.median([each.median for each in forecasts]) / truth < 1.5


@pytest.mark.parametrize(("rate", "intervals"), [(8, 40), (20, 12), (5, 20), (100, 30)])
def test_a_level_series_is_forecast_level(rate, intervals):
    times, random = np.arange(1, intervals + 1), np.random.default_rng(0)
    medians = [forecast_counts(times, random.poisson(rate, intervals), 10).median for _ in range(20)]
    assert np.median(medians) == pytest.approx(10 * rate, rel=0.1)
    assert forecast_counts(times, [rate] * intervals, 10).median == pytest.approx(10 * rate, rel=0.05)


@pytest.mark.parametrize("curve", ["level", "rising"])
def test_no_growth_wins_when_there_is_none(curve):
    assert forecast_counts(WEEKS, counts_of(curve), 10).models[0].model == curve


def test_growth_curves_win_when_the_rate_falls():
    weights = {each.model: each.weight for each in forecast_counts(WEEKS, counts_of("exponential"), 10).models}
    assert weights.keys() == {*GROWTH_CURVES, "level", "rising"}
    assert sum(weights.values()) == pytest.approx(1)
    assert weights["level"] + weights["rising"] < 0.001


@pytest.mark.parametrize("unit", [1e-6, 7, 86400e3])
def test_the_time_unit_does_not_matter(unit):
    counts = counts_of("delayed")
    assert forecast_counts(WEEKS * unit, counts, 10 * unit).quantiles == forecast_counts(WEEKS, counts, 10).quantiles


def test_bursty_counts_widen_the_range():
    steady, bursty = (forecast_counts(WEEKS, pattern * 20, 2) for pattern in ([5, 5], [10, 0]))
    assert bursty.high - bursty.low > 1.3 * (steady.high - steady.low)


def test_a_longer_horizon_never_brings_fewer_bugs():
    rows = [[*forecast_counts(WEEKS, counts_of("delayed"), 2.0**power).quantiles.values()] for power in range(-3, 14)]
    assert (np.diff(rows, axis=0) >= 0).all()


@given(
    st.lists(st.tuples(st.floats(1e-3, 1e3), st.integers(0, 3) | st.integers(0, 10**15)), min_size=1, max_size=30),
    st.floats(1e-9, 1000),
)
def test_any_series_gets_ordered_finite_quantiles(bins, spans):
    times = np.cumsum([width for width, _ in bins])
    document = forecast_counts(times, [count for _, count in bins], spans * times[-1] * 0.999).to_dict()
    json.dumps(document, allow_nan=False)
    quantiles = [*document["quantiles"].values()]
    assert quantiles == sorted(quantiles)
    assert quantiles[0] >= 0


@pytest.mark.parametrize("horizon", [-1, float("nan"), float("inf"), "10", None, 1e9])
def test_a_bad_horizon_is_refused(horizon):
    with pytest.raises(InputError, match="horizon must be"):
        forecast_counts([1, 2, 3], [3, 2, 1], horizon)


def test_no_time_brings_no_bugs():
    assert forecast_counts([1, 2, 3], [30, 20, 10], 0).high == 0


def test_years_are_not_taken_for_times_since_the_start():
    with pytest.raises(InputError, match="from the start of the series"):
        forecast_counts([2019, 2020, 2021], [30, 20, 10], 1)
