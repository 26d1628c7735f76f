import csv

import numpy as np
import pytest

from bugcurve.models import BASS_CURVES, GROWTH_CURVES, fit, fit_many
from tests.models.papers import FORMULAS, GNOME_COUNTS, GNOME_TIMES

# The best of a multi-start search.
GNOME_SSE = {
    "musa-okumoto": 296.78,
    "goel-okumoto": 259.81,
    "delayed-s": 177.06,
    "inflection-s": 103.59,
    "generalized-goel": 130.43,
    "gompertz": 93.52,
    "logistic": 112.11,
    "yamada-exponential": 259.81,
    "bass-1": 95.46,
    "bass-2": 89.60,
    "bass-3": 90.39,
    "bass-4": 95.46,
    "bass-5": 88.55,
    "gsrm-1-2": 112.11,
}
RSRAT_NAMES = {"goel-okumoto": "goel-okumoto", "lxvmin": "generalized-goel", "tlogis": "inflection-s"}


def gnome(model):
    return fit(GNOME_TIMES, GNOME_COUNTS, model, "lsq")


@pytest.mark.parametrize(("model", "sse"), GNOME_SSE.items())
def test_gnome_sum_of_squares(model, sse):
    fitted = gnome(model)
    assert fitted.sse == pytest.approx(sse, abs=0.011)
    # Yamada's curve tends to Goel-Okumoto's there, and p to 0 in the two Bass models that are one.
    assert fitted.status == ("boundary" if model in ("yamada-exponential", "bass-1", "bass-4") else "converged")
    if model in BASS_CURVES:
        assert round(fitted.r2, 3) == 0.994


@pytest.mark.parametrize(
    ("model", "parameters"),
    [
        ("goel-okumoto", {"a": 147.58, "b": 0.03904}),
        ("delayed-s", {"a": 90.976, "b": 0.18068}),
        ("inflection-s", {"a": 89.766, "b": 0.18143, "beta": 3.4547}),
    ],
)
def test_gnome_parameters(model, parameters):
    assert gnome(model).parameters == pytest.approx(parameters, rel=2e-4)


def test_yamadas_total_is_not_its_a():
    assert gnome("yamada-exponential").total == pytest.approx(147.58, abs=0.01)


@pytest.mark.parametrize("model", ["bass-1", "bass-2", "bass-3", "bass-4", "bass-5"])
def test_the_number_of_users_rescales_the_parameters_and_not_the_curve(model):
    fitted = gnome(model).with_users(50)
    assert fitted.parameters["users"] == 50
    assert FORMULAS[model](GNOME_TIMES, **fitted.parameters) == pytest.approx(gnome(model).mean(GNOME_TIMES))


def read_classic(shared_data, name):
    return np.loadtxt(shared_data / "classic" / f"{name}.csv", delimiter=",", skiprows=1).T


def rows_of(path):
    with path.open(newline="") as file:
        return [*csv.DictReader(file)]


def test_the_likelihoods_that_rsrat_publishes(shared_data):
    rows = [
        row
        for row in rows_of(shared_data / "classic" / "reference-fits.csv")
        if row["likelihood"] == "grouped" and row["converged"] == "true" and row["model"] in RSRAT_NAMES
    ]
    assert len(rows) == 4
    for row in rows:
        times, counts = read_classic(shared_data, row["dataset"])
        assert times[-1] == float(row["observation_end"])
        fitted = fit(times, counts, RSRAT_NAMES[row["model"]])
        assert fitted.status == "converged"
        assert fitted.loglik == pytest.approx(float(row["loglik"]), abs=0.01)
        assert fitted.aic == pytest.approx(float(row["aic"]), abs=0.02)


def test_where_rsrat_did_not_converge_there_is_no_growth(shared_data):
    fitted = fit(*read_classic(shared_data, "musa-sys1-daily"))
    assert (fitted.status, fitted.total) == ("no_growth", None)
    assert fitted.loglik > -192.5611


@pytest.mark.parametrize("method", ["mle", "lsq"])
def test_on_every_classic_series_a_curve_is_no_worse_than_one_it_contains(shared_data, method):
    names = [row["name"] for row in rows_of(shared_data / "classic" / "index.csv") if row["kind"] == "grouped"]
    times, counts = zip(*(read_classic(shared_data, name) for name in names), strict=True)
    fits = {model: fit_many(times, counts, model, method) for model in GROWTH_CURVES}
    cost = {model: -each.loglik if method == "mle" else each.sse for model, each in fits.items()}

    assert np.isfinite([*cost.values()]).all()
    for model in ("inflection-s", "generalized-goel", "yamada-exponential"):
        assert (cost[model] <= cost["goel-okumoto"] * (1 + 1e-4)).all()


def test_the_fits_of_failure_times_that_sfrat_and_others_publish(shared_data):
    rows = [
        row
        for row in rows_of(shared_data / "classic" / "reference-fits.csv")
        if row["likelihood"] == "times" and row["model"] in GROWTH_CURVES
    ]
    assert len(rows) == 3
    for row in rows:
        times, counts = np.unique(np.cumsum(read_classic(shared_data, row["dataset"])), return_counts=True)
        if (end := float(row["observation_end"])) > times[-1]:
            times, counts = np.r_[times, end], np.r_[counts, 0]
        published = dict(pair.split("=") for pair in row["parameters"].split(";"))
        fitted = fit(times, counts, row["model"], exact_times=True)
        if row["model"] == "goel-okumoto":
            expected = pytest.approx({"a": float(published["omega"]), "b": float(published["rate"])}, rel=1e-4)
        else:  # Printed to three digits.
            expected = pytest.approx({"a": float(published["b0"]), "b": float(published["b1"])}, rel=2e-3)
        assert fitted.parameters == expected
