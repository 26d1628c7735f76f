import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize, minimize_scalar
from scipy.special import gammaln

import bugcurve
from bugcurve import InputError
from bugcurve.models import GROWTH_CURVES, fit, fit_many, laplace_trend
from tests.models.papers import FORMULAS, GNOME_COUNTS, GNOME_TIMES

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("model", GROWTH_CURVES)
@pytest.mark.parametrize("method", ["mle", "lsq"])
def test_a_ragged_batch_gives_each_series_its_own_fit(model, method):
    random = np.random.default_rng(2)
    times = [np.cumsum(random.uniform(0.5, 2, length)) for length in (9, 3000, 40, 1, 150)]
    counts = [random.poisson(400 / len(axis) * np.exp(-3 * axis / axis[-1])) for axis in times]
    fits = fit_many(times, counts, model, method)
    singles = [fit(*series, model, method) for series in zip(times, counts, strict=True)]

    assert [*fits.status] == [each.status for each in singles]
    assert fits.sse == pytest.approx([each.sse for each in singles], rel=1e-3, abs=1e-6)


@pytest.mark.parametrize("model", GROWTH_CURVES)
def test_series_of_one_length_are_fitted_to_the_last_bit_whatever_their_company(model):
    counts = np.random.default_rng(3).poisson(GNOME_COUNTS, (30, 23))
    together = fit_many(GNOME_TIMES, counts, model, "lsq", ranges=True)
    assert together[7].to_dict() == fit(GNOME_TIMES, counts[7], model, "lsq").to_dict()


def test_a_batch_is_both_a_sequence_of_fits_and_arrays():
    counts = np.array([GNOME_COUNTS, 2 * GNOME_COUNTS, np.diff(GNOME_TIMES, prepend=0)])
    fits = bugcurve.fit_many(GNOME_TIMES, counts)

    assert [each.loglik for each in fits] == [*fits.loglik]
    assert (fits[-1].total, np.isnan(fits.total[-1])) == (None, True)
    assert fits[:2].total == pytest.approx([fits[0].total, 2 * fits[0].total])
    assert fits.mean([24])[:, 0] == pytest.approx(counts.sum(axis=1))
    assert fits.time_to_share(0.5)[0] == pytest.approx(np.log(2) / fits[0].parameters["b"])
    assert [*fit_many(pd.Series(GNOME_TIMES), pd.DataFrame(counts)).loglik] == [*fits.loglik]


@pytest.mark.parametrize(("times", "counts"), [([1, 2], []), ([], []), ([1, 2], np.empty((0, 2)))])
def test_an_empty_batch_has_no_fits(times, counts):
    assert [*fit_many(times, counts)] == []


@pytest.mark.parametrize("model", ["goel-okumoto", "musa-okumoto", "inflection-s", "generalized-goel"])
def test_a_level_rate_is_no_growth_and_still_has_its_curve(model):
    fitted = fit(range(1, 21), [5] * 20, model)

    assert (fitted.status, fitted.total, fitted.time_to_share()) == ("no_growth", None, None)
    assert fitted.mean(40) == pytest.approx(200, rel=1e-3)
    assert fitted.loglik == pytest.approx(20 * (5 * np.log(5) - 5 - np.log(120)))


def test_a_falling_rate_with_no_total_in_sight_is_a_boundary():
    fitted = fit(range(1, 31), np.diff(100 * np.arange(31) ** 0.5), "generalized-goel")
    assert (fitted.status, fitted.total) == ("boundary", None)
    assert fitted.parameters["c"] == pytest.approx(0.5)


def test_a_straggler_far_out_on_the_tail_keeps_its_true_weight():
    times, counts = np.arange(1.0, 401), np.zeros(400)
    counts[[0, 1, 2, -1]] = 500, 200, 60, 1

    def loglik(b):
        return counts @ (np.log(761 * np.expm1(b)) - b * times) - 761 - gammaln(counts + 1).sum()

    best = minimize_scalar(lambda b: -loglik(b), bounds=(0.1, 2))
    fitted = fit(times, counts)
    assert best.x * 400 > 100  # The curve is flat to the last bit there.
    assert (fitted.parameters["b"], fitted.loglik) == pytest.approx((best.x, -best.fun), rel=1e-4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, 1], [1, 1]), "above 0 and increasing"),
        (([1, 1], [1, 1]), "above 0 and increasing"),
        (([1, np.inf], [1, 1]), "finite"),
        (([1, 2], [1, -1]), "from 0 to"),
        (([1, 2], [1, np.nan]), "from 0 to"),
        (([1, 2], [1, None]), "from 0 to"),
        (([1, 2], [1]), "differ in length"),
        (([], []), "empty"),
        (([1, 2], ["a", "b"]), "must be numbers"),
        ((pd.date_range("2024-01-01", periods=2), [1, 1]), "not dates"),
        (([1, 2], [[1, 1], [2, 2]]), "`fit_many` a list"),
        (([1, 2], [1, 1], "goel"), "Choose from musa-okumoto"),
        (([1, 2], [1, 1], "gompretz"), "Did you mean 'gompertz'"),
        (([1, 2], [1, 1], "gompertz", "ols"), "Choose mle"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        fit(*arguments)


@pytest.mark.parametrize(
    ("times", "counts", "message"),
    [
        ([1, 2], [[1, 1], [1, -1]], r"\(row 1\)"),
        ([[1, 2]], [[1, 1], [1, 1]], "1 time axes for 2 series"),
        ([1, 2], [1, 1], "flat list"),
        (5, [[1]], "list of series"),
    ],
)
def test_bad_batches_are_named(times, counts, message):
    with pytest.raises(InputError, match=message):
        fit_many(times, counts)


def test_a_share_must_be_a_fraction():
    with pytest.raises(InputError, match="between 0 and 1"):
        fit(GNOME_TIMES, GNOME_COUNTS).time_to_share(95)


def test_the_laplace_trend_on_equal_bins_is_the_textbook_factor():
    counts = np.array([9, 7, 8, 4, 3, 3, 1])
    factor = (np.arange(7) @ counts - 3 * counts.sum()) / np.sqrt((7**2 - 1) / 12 * counts.sum())
    trend = laplace_trend(np.arange(1, 8) * 30, counts)

    assert (trend.statistic, trend.direction) == (pytest.approx(factor), "falling")
    assert laplace_trend(range(1, 8), counts[::-1]).direction == "rising"


def test_the_laplace_trend_keeps_its_level_on_unequal_bins():
    widths = np.array([1, 1, 2, 7, 20, 3.0])
    samples = np.random.default_rng(4).poisson(3 * widths, (1500, 6))
    false_alarms = np.mean([laplace_trend(np.cumsum(widths), counts).direction != "none" for counts in samples])
    assert false_alarms == pytest.approx(0.05, abs=0.015)


@pytest.mark.parametrize(("times", "counts"), [([1], [9]), ([1, 2, 3], [0, 0, 0])])
def test_there_is_no_trend_without_data(times, counts):
    assert (laplace_trend(times, counts).direction, laplace_trend(times, counts).p_value) == ("none", 1)


FAILURE_TIMES = np.cumsum([3, 1, 4, 1, 5, 9, 2, 6, 5, 13, 8, 21, 17, 40.0])


@pytest.mark.parametrize("model", ["musa-okumoto", "goel-okumoto", "delayed-s", "generalized-goel"])
def test_failure_times_get_the_maximum_of_the_exact_likelihood(model):
    counts = np.r_[2, np.ones(12), 0]  # Two failures at once, and a last stretch with none.
    fitted = fit(FAILURE_TIMES, counts, model, exact_times=True)

    def cost(logs):
        before, at, after = (FORMULAS[model](FAILURE_TIMES + step, *np.exp(logs)) for step in (-1e-4, 0, 1e-4))
        return at[-1] - counts @ np.log((after - before) / 2e-4)

    grouped = fit(FAILURE_TIMES, counts, model)
    best = minimize(cost, np.log([*grouped.parameters.values()]), method="Nelder-Mead")
    assert fitted.loglik == pytest.approx(-best.fun, abs=1e-4)
    assert [*fitted.parameters.values()] == pytest.approx(np.exp(best.x), rel=2e-3)
    assert fitted.bic == pytest.approx(len(best.x) * np.log(14) - 2 * fitted.loglik)


def test_the_laplace_trend_of_failure_times_leaves_out_the_one_that_ends_them():
    factor = (FAILURE_TIMES[:-1].mean() - 135 / 2) / (135 * np.sqrt(1 / (12 * 13)))
    assert laplace_trend(FAILURE_TIMES, np.ones(14), exact_times=True).statistic == pytest.approx(factor)


def test_the_time_to_an_intensity_is_after_the_peak_and_none_without_growth():
    fitted = fit(GNOME_TIMES, GNOME_COUNTS, "delayed-s")
    time = fitted.time_to_intensity(2)

    assert (fitted.intensity(time), time > 1 / fitted.parameters["b"]) == (pytest.approx(2), True)
    assert fitted.time_to_intensity(100) == 0
    assert fit(GNOME_TIMES, GNOME_COUNTS, "musa-okumoto").time_to_intensity(1e-9) is None
    level = fit(range(1, 21), [5] * 20)
    assert (level.time_to_intensity(4.999), level.remaining, level.mtbf) == (None, None, pytest.approx(0.2))


def test_a_bass_fit_is_not_an_overflow_that_looks_like_a_jump():
    times, counts = np.arange(1.0, 59), np.bincount([5, 15, 56], minlength=58)
    fitted = fit(times, counts, "bass-1", "lsq")
    assert fitted.mean(times) == pytest.approx(FORMULAS["bass-1"](times, **fitted.parameters))


@pytest.mark.parametrize("method", ["mle", "lsq"])
@pytest.mark.parametrize("model", ["bass-2", "gsrm-2-2"])
def test_a_long_series_is_searched_coarsely_and_still_fitted_exactly(model, method):
    times = np.arange(1.0, 601)
    truth = {"bass-2": (100, 12, 0.002, 0.012, 1.5), "gsrm-2-2": (5, -0.0002, 0.02, 0.035, 301.5)}[model]
    expected = FORMULAS[model](times, *truth) - (method == "mle") * FORMULAS[model](0, *truth)
    counts = np.diff(expected, prepend=0)
    fits = fit_many([times, times[:450]], [counts, counts[:450]], model, method)
    assert fits.mean(times) == pytest.approx(np.array([expected] * 2), rel=1e-3)
