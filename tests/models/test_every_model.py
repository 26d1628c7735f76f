"""The checks that every registered model must pass."""

import json
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import poisson

from bugcurve.models import CURVES, Status, fit, fit_many
from bugcurve.models.curve import ManyOptima
from tests.models.papers import FORMULAS, GNOME_COUNTS, GNOME_TIMES

pytestmark = pytest.mark.filterwarnings("error")

# Unequal bins, ending at 60.
TIMES = np.cumsum(np.tile([0.5, 1.0, 1.5], 20))
N = 2e6  # So many bugs that noise moves no parameter by more than a few percent.
BASS = {"p": 0.02, "q": 0.12}
TRUTH = {
    "musa-okumoto": {"a": N, "b": 0.2},
    "goel-okumoto": {"a": N, "b": 0.05},
    "delayed-s": {"a": N, "b": 0.1},
    "inflection-s": {"a": N, "b": 0.15, "beta": 8},
    "generalized-goel": {"a": N, "b": 0.01, "c": 1.4},
    "gompertz": {"a": N, "b": 0.9, "k": 0.02},
    "logistic": {"a": N, "b": 0.15, "k": 20},
    "yamada-exponential": {"a": N, "r_alpha": 3, "beta": 0.04},
    "bass-1": {"a": N, "b": 3, **BASS},
    "bass-2": {"a": N, "b": 12, "alpha": 1.5, **BASS},
    "bass-3": {"a": N, "b": 12, "alpha": 1, **BASS},
    "bass-4": {"a": N, "b": 3, "alpha": 0, **BASS},
    "bass-5": {"a": 100 * N, "b": 30, "alpha": 2, "c": 50 * N, **BASS},
    "gsrm-1-2": {"n0": N / 20, "beta": -0.15 / N, "alpha": 0.15},
    "gsrm-2-2": {"n0": N / 20, "beta": -0.2 / N, "alpha_before": 0.2, "alpha_after": 0.3, "t1": 30.2},
    "gsrm-3-2": {"n0": N / 100, "beta": -0.3 / N, "alpha": 0.02},
}

every_model = pytest.mark.parametrize("model", TRUTH)
both_methods = pytest.mark.parametrize("method", ["mle", "lsq"])


def formula(model, times, parameters):
    return FORMULAS[model](np.asarray(times, dtype=float), **parameters)


def starting_shapes(family):
    if not issubclass(family, ManyOptima):
        return family.starts
    fields = np.broadcast_arrays(*family.start_grid(np.geomspace(0.002, 0.97, 9)[:, None]))
    return np.clip(np.stack(fields, axis=-1).reshape(-1, len(fields)), *np.array(family.ranges).T[:2])


def test_no_model_is_left_out_of_these_checks():
    assert {CURVES[model] for model in TRUTH} == set(CURVES.values())


@every_model
def test_every_starting_shape_rises_from_zero_with_the_slope_it_claims(model):
    family = CURVES[model]
    starts = starting_shapes(family)
    curves = family(*starts[:: len(starts) // 200 + 1].T[..., None])
    times, step = np.geomspace(1.1e-3, 0.99, 60), 1e-6
    with np.errstate(all="ignore"):  # The limit of a curve that is still exponential overflows.
        shape, slope, limit = curves.shape(times), curves.slope(times), curves.limit()
        numerical = (curves.shape(times * (1 + step)) - curves.shape(times * (1 - step))) / (2 * step * times)
        assert not curves.shape(np.zeros(1)).any()
    assert np.isfinite(shape).all()
    assert (np.diff(shape) >= -1e-9 * shape[:, 1:]).all()
    assert (shape <= limit * (1 + 1e-9)).all()
    rounding = 1e-4 * (shape + curves.head_start()) / times + 1e-300
    assert (np.abs(slope - numerical) <= 1e-3 * slope + rounding).all()


@every_model
@both_methods
def test_simulated_counts_give_back_the_curve_and_its_parameters(model, method):
    truth = TRUTH[model]
    # Least squares sees the head start as bugs in the first bin; the likelihood sees only increments.
    origin = formula(model, 0, truth) if method == "mle" else 0
    expected = formula(model, TIMES, truth) - origin
    counts = np.random.default_rng(1).poisson(np.diff(expected, prepend=0))
    fitted = fit(TIMES, counts, model, method)

    assert fitted.status == Status.CONVERGED
    assert fitted.mean(TIMES) == pytest.approx(expected, abs=0.003 * expected[-1])
    assert {name: fitted.parameters[name] for name in truth} == pytest.approx(truth, rel=0.06)


@every_model
@both_methods
def test_a_fit_is_the_papers_formula_and_its_measures_are_as_defined(model, method):
    fitted = fit(GNOME_TIMES, GNOME_COUNTS, model, method)

    def paper(times):
        return formula(model, times, fitted.parameters) - (
            formula(model, 0, fitted.parameters) if method == "mle" else 0
        )

    times = np.array([0.3, 2.2, 7.7, 24, 40])
    assert fitted.mean(times) == pytest.approx(paper(times), rel=1e-5)
    numerical = (fitted.mean(times + 1e-5) - fitted.mean(times - 1e-5)) / 2e-5
    assert fitted.intensity(times) == pytest.approx(numerical, rel=1e-4, abs=1e-6)

    mean, actual = fitted.mean(GNOME_TIMES), np.cumsum(GNOME_COUNTS)
    sse = np.sum((mean - actual) ** 2)
    expected = np.maximum(np.diff(fitted.mean([0, *GNOME_TIMES])), 1e-300)
    loglik = poisson.logpmf(GNOME_COUNTS, expected).sum()
    free = len(TRUTH[model]) - (model == "bass-4")
    assert [fitted.sse, fitted.mse, fitted.r2] == pytest.approx([sse, sse / 23, 1 - sse / (23 * actual.var())])
    assert [fitted.prr, fitted.pp] == pytest.approx(
        [np.sum((1 - actual / mean) ** 2), np.sum((mean / actual - 1) ** 2)]
    )
    assert [fitted.loglik, fitted.aic] == pytest.approx([loglik, 2 * free - 2 * loglik])
    assert fitted.bic == pytest.approx(free * np.log(23) - 2 * loglik)

    if fitted.total is None:
        assert fitted.time_to_share() is None
    else:
        assert fitted.total == pytest.approx(paper(1e6), rel=1e-5)
        assert fitted.mean(fitted.time_to_share(0.95)) == pytest.approx(0.95 * fitted.total)


@every_model
@both_methods
def test_the_time_unit_changes_no_prediction(model, method):
    units = np.array([[1], [86_400], [1 / 365]])
    fits = fit_many(GNOME_TIMES * units, [GNOME_COUNTS] * 3, model, method)
    times = np.array([5, 24, 36]) * units

    assert len(set(fits.status)) == 1
    for figures in (fits.mean(times), fits.intensity(times) * units, fits.loglik, fits.time_to_share() / units[:, 0]):
        assert figures[1:] == pytest.approx(np.array([figures[0]] * 2), rel=1e-3, abs=1e-4, nan_ok=True)


AWKWARD = {
    "one point": ([1], [3]),
    "no bugs": (range(1, 9), [0] * 8),
    "one bug": (range(1, 9), [0, 0, 1, 0, 0, 0, 0, 0]),
    "level": (range(1, 13), [5] * 12),
    "doubling": (range(1, 13), 2 ** np.arange(12)),
    "all first": (range(1, 9), [50] + [0] * 7),
    "all last": (range(1, 9), [0] * 7 + [50]),
    "huge": (np.arange(1, 9) * 1e12, [1e15, 0, 1e14, 3, 0, 1e9, 0, 1]),
    "tiny": (np.arange(1, 9) * 1e-12, [1e-9] * 8),
    "wildly unequal": (np.geomspace(1e-9, 1e9, 8), [4, 0, 9, 1, 0, 7, 2, 5]),
}


def assert_sound(fits, counts):
    for fitted, row in zip(fits, counts, strict=True):
        assert np.isfinite([fitted.sse, fitted.loglik, fitted.aic]).all()
        assert fitted.total is None or fitted.total <= 20 * sum(row)
        assert fitted.total is None or fitted.status in (Status.CONVERGED, Status.BOUNDARY)
        json.dumps(fitted.to_dict(), allow_nan=False)


@every_model
@both_methods
def test_awkward_series_get_a_status_and_no_absurd_total(model, method):
    times, counts = zip(*AWKWARD.values(), strict=True)
    fits = fit_many(times, counts, model, method)

    assert_sound(fits, counts)
    status = dict(zip(AWKWARD, fits.status, strict=True))
    assert {status[name] for name in ("one point", "no bugs", "one bug", "tiny")} == {"too_few_points"}
    assert status["all first"] == "boundary"
    assert pickle.loads(pickle.dumps(fits))[3].to_dict() == fits[3].to_dict()


@settings(max_examples=25)
@given(
    st.sampled_from([*TRUTH]),
    st.sampled_from(["mle", "lsq"]),
    st.lists(st.tuples(st.floats(1e-3, 1e3), st.integers(0, 3) | st.integers(0, 10**6)), min_size=1, max_size=12),
)
def test_any_series_gets_a_sound_fit(model, method, bins):
    widths, counts = zip(*bins, strict=True)
    assert_sound(fit_many(np.cumsum(widths), [counts], model, method), [counts])
