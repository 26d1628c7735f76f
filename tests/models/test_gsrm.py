import json

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from bugcurve import InputError
from bugcurve.models import GSRM_VARIANTS, change_points, fit_gsrm, study_periods
from bugcurve.models.gsrm import QUANTILES
from bugcurve.models.gsrm_paths import simulate
from bugcurve.models.release_time import error_rate
from tests.models.papers import GNOME_COUNTS, GNOME_TIMES, gsrm_1, gsrm_2, gsrm_3

pytestmark = pytest.mark.filterwarnings("error")


def logistic_counts(days, total, rate=0.03):
    return np.diff(gsrm_1(np.arange(days + 1.0), total / 30, -rate / total, rate))


@pytest.mark.parametrize(
    ("formula", "parameters", "alpha"),
    [
        (gsrm_1, (0.2,), lambda t: 0.2),
        (gsrm_2, (0.2, 0.5, 12), lambda t: 0.2 if t < 12 else 0.5),
        (gsrm_3, (0.02,), lambda t: 0.02 * t),
    ],
)
def test_the_closed_forms_solve_the_equation(formula, parameters, alpha):
    times = np.linspace(0, 40, 9)
    solved = solve_ivp(lambda t, n: np.maximum(alpha(t) - 0.004 * n, 0) * n, (0, 40), [5], t_eval=times, rtol=1e-9)
    assert formula(times, 5, -0.004, *parameters) == pytest.approx(solved.y[0], rel=1e-5)


@pytest.mark.parametrize("model", GSRM_VARIANTS)
def test_every_variant_has_ranges_and_a_release_day_if_it_has_a_total(model):
    fitted = fit_gsrm(GNOME_TIMES, GNOME_COUNTS, model)
    document = json.loads(json.dumps(fitted.to_dict(), allow_nan=False))

    assert document["model"] == model
    assert document["parameters"]["sigma"] > 0
    assert (np.diff(fitted.band[:, 1:], axis=0) >= 0).all()
    assert fitted.band[0, -1] < fitted.drift.mean(fitted.times[-1]) < fitted.band[2, -1]
    if model.startswith("gsrm-3"):
        assert document["total"] is document["time_to_95"] is document["simulated"]["time_to_95"] is None
    else:
        earliest, _, latest = fitted.release_times
        assert earliest < document["time_to_95"] < latest


@pytest.mark.parametrize(("noise", "sigma"), [(1, 0.002), (2, 1.0), (3, 300.0)])
def test_sigma_and_the_spread_come_back_from_paths_of_the_equation(noise, sigma):
    random, step = np.random.default_rng(5), 0.25
    paths = np.full((801, 300), 200.0)
    for at, level in enumerate(paths[:-1]):
        shock = sigma * level ** (2 - noise) * random.normal(0, np.sqrt(step), 300)
        paths[at + 1] = level + (0.02 - 0.02 / 3000 * level) * level * step + shock
    counts = np.diff(paths[4::4, 0], prepend=0)
    fitted = fit_gsrm(np.arange(1, 201), np.maximum(counts, 0), f"gsrm-1-{noise}")

    assert fitted.sigma == pytest.approx(sigma, rel=0.2)
    low, _, high = (np.interp(100, fitted.times, row) for row in fitted.band)
    assert high - low == pytest.approx(np.ptp(np.quantile(paths[400], [0.05, 0.95])), rel=0.3)


def test_the_seed_fixes_the_paths():
    first, again, other = (fit_gsrm(GNOME_TIMES, GNOME_COUNTS, seed=seed).to_dict() for seed in (1, 1, 2))
    assert first == again != other


def test_a_given_t1_is_kept_and_is_not_counted_as_a_parameter():
    fitted = fit_gsrm(GNOME_TIMES, GNOME_COUNTS, "gsrm-2-2", t1=8).drift

    assert (fitted.parameters["t1"], fitted.status) == (pytest.approx(8), "converged")
    assert fitted.aic == pytest.approx(2 * 4 - 2 * fitted.loglik)
    assert fit_gsrm(GNOME_TIMES, GNOME_COUNTS, "gsrm-2-2").drift.sse < fitted.sse < 112.11


@pytest.mark.parametrize("model", ["gsrm-1-1", "gsrm-2-3", "gsrm-3-2"])
@pytest.mark.parametrize("method", ["mle", "lsq"])
@pytest.mark.parametrize("counts", [[0] * 8, [4], [50] + [0] * 7, [0] * 7 + [50], [5] * 8])
@pytest.mark.filterwarnings("error")
def test_awkward_series_are_simulated_quietly(model, method, counts):
    json.dumps(fit_gsrm(range(1, len(counts) + 1), counts, model, method).to_dict(), allow_nan=False)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "gsrm-4-1"}, "not a GSRM variant"),
        ({"t1": 5}, "gsrm-2"),
        ({"model": "gsrm-2-1", "t1": 24}, "between"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        fit_gsrm(GNOME_TIMES, GNOME_COUNTS, **options)


def test_the_papers_error_rates():
    assert (round(error_rate(212, 258), 3), round(error_rate(1382, 258), 2)) == (-0.178, 4.36)


def test_only_periods_that_have_ended_and_outlast_the_fitting_span_are_judged():
    counts = np.concatenate([logistic_counts(days, 600) for days in (258, 180, 300)])
    periods = study_periods(np.arange(1, 739), counts, {"3": 258, "2": 0, "4": 438})

    assert [(each.name, each.length, each.ended) for each in periods] == [
        ("2", 258, True),
        ("3", 180, True),
        ("4", 300, False),
    ]
    assert [len(each.predictions) for each in periods] == [2, 0, 0]
    gsrm, baseline = periods[0].predictions
    assert gsrm.predicted == pytest.approx(np.log(29 * 19) / 0.03, rel=0.12)
    assert gsrm.error_rate == pytest.approx(gsrm.predicted / 258 - 1)
    assert (baseline.model, baseline.status, baseline.error_rate) == ("goel-okumoto", "no_growth", None)


def test_a_prediction_sees_nothing_after_the_fitting_span():
    counts = logistic_counts(300, 600)
    burst = counts + 50 * (np.arange(300) >= 180)
    quiet, loud = (study_periods(np.arange(1, 301), each, {"1": 0, "2": 300})[0] for each in (counts, burst))
    assert quiet.predictions == loud.predictions != ()


def test_change_points_are_found_at_each_release_and_not_at_a_curves_peak():
    rate = np.r_[logistic_counts(300, 500), 8 * np.exp(-np.arange(257) / 70), 12 * np.exp(-np.arange(343) / 90)]
    assert change_points(np.arange(1, 901), np.random.default_rng(6).poisson(rate)) == pytest.approx([300, 557], abs=2)


def test_bursts_around_one_curve_are_not_change_points():
    random = np.random.default_rng(7)
    counts = random.poisson(20 * np.exp(-np.arange(200) / 120) * random.gamma(1, 1, 200))
    assert change_points(np.arange(1, 201), counts) == []
    assert change_points([1, 2, 3], [9, 0, 9]) == change_points(range(1, 21), [0] * 20) == []


def steep_then_silent():
    """A release whose bugs are over in a thirtieth of the span, so that 400 even steps would be far too few."""
    days = 7 * np.arange(1.0, 401)
    return days, np.random.default_rng(8).poisson(np.diff(gsrm_1(days, 2, -0.06 / 60, 0.06), prepend=0))


def shifts(first, second):
    """How far each quantile of `first` lies from that of `second`, in sampling errors of the usual 1,000 paths."""
    levels = np.array(QUANTILES)
    marks = np.quantile(first, levels, method="inverted_cdf")
    below = [np.mean(values[:, None] <= marks, axis=0) for values in (first, second)]
    return (below[1] - below[0]) / np.sqrt(levels * (1 - levels) / 1000)


@pytest.mark.parametrize("model", GSRM_VARIANTS)
def test_halving_the_step_moves_no_quantile_beyond_its_sampling_noise(model):
    fitted = fit_gsrm(*steep_then_silent(), model)
    equation = (fitted.drift.scaled, fitted.sigma, 2 - int(model[-1]), fitted.times)
    target = 0.95 * (fitted.drift.total or np.inf)
    usual, halved = (simulate(*equation, target, seed, paths=2000, refinement=seed) for seed in (1, 2))

    # Two runs of 2,000 paths differ by one such error by chance, and the band has 300 quantiles.
    assert np.abs(shifts(usual.reached, halved.reached)).max() < 3
    band = np.array([shifts(*pair) for pair in zip(usual.counts[1:], halved.counts[1:], strict=True)])
    assert np.abs(band).max() < 4.5


@pytest.mark.parametrize("noise", [1, 2, 3])
def test_release_times_are_those_of_plain_euler_with_tiny_steps(noise):
    fitted = fit_gsrm(GNOME_TIMES, GNOME_COUNTS, f"gsrm-1-{noise}")
    n0, beta, alpha = fitted.drift.parameters.values()
    target, step, random = 0.95 * fitted.drift.total, 0.004, np.random.default_rng(9)
    level, reached = np.full(1000, n0), np.full(1000, np.inf)
    for time in np.arange(step, 32, step):
        # Euler cannot follow σ/N near 0 at any step, so that variant is stepped in N², by Itô's formula.
        drift, shock = (alpha + beta * level) * level * step, fitted.sigma * random.normal(0, np.sqrt(step), 1000)
        if noise == 3:
            ito = fitted.sigma**2 * step / np.maximum(level**2, fitted.sigma * np.sqrt(step))
            level = np.sqrt(np.abs(level**2 + 2 * level * drift + 2 * shock + ito))
        else:
            level = np.maximum(level + drift + level ** (2 - noise) * shock, 1)
        reached[(level >= target) & (reached == np.inf)] = time

    assert fitted.release_times == pytest.approx(np.quantile(reached, QUANTILES), rel=0.05)
