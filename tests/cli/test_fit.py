import numpy as np
import pytest

from tests.cli.studies import day, figures, synced_app, write_series
from tests.models.papers import GNOME_COUNTS, adopters, found

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def gnome(tmp_path):
    return write_series(tmp_path / "gnome.csv")


def test_thirteen_models_are_fitted_by_likelihood_and_ranked(cli, gnome):
    result = cli("fit", gnome, "--json")
    fits = result.json["fits"]

    assert (result.code, result.stderr, len(fits)) == (0, "", 13)
    assert [each["aic"] for each in fits] == pytest.approx(sorted(each["aic"] for each in fits), abs=0.01)
    assert {each["method"] for each in fits} == {"mle"}
    assert fits[0].keys() >= {"model", "status", "parameters", "sse", "mse", "r2", "prr", "pp", "loglik", "bic"}
    assert (result.json["found"], result.json["trend"]["direction"]) == (85, "falling")


def test_the_table_says_how_the_file_was_read(cli, tmp_path):
    totals = write_series(tmp_path / "totals.csv", counts=np.cumsum(GNOME_COUNTS))
    result = cli("fit", totals, "--kind", "cumulative", "--model", "goel-okumoto", "--method", "lsq")
    assumption = cli("fit", totals, "--kind", "cumulative", "--model", "logistic", "--json").json["assumption"]

    assert assumption in result.stdout
    assert "85 bugs in 23 intervals" in result.stdout
    assert "a 147.58, b 0.039036" in result.stdout


def test_no_growth_is_never_shown_as_a_total(cli, tmp_path):
    level = write_series(tmp_path / "level.csv", range(1, 13), [5] * 12)
    (fitted,) = cli("fit", level, "--model", "goel-okumoto", "--json").json["fits"]
    text = cli("fit", level, "--model", "goel-okumoto", "--model", "delayed-s").stdout

    assert (fitted["status"], fitted["total"], fitted["time_to_95"]) == ("no_growth", None, None)
    assert "a → ∞" in text
    assert "comes from the curve's shape" in text


def test_figures_that_are_undefined_are_null(cli, tmp_path):
    result = cli("fit", write_series(tmp_path / "one.csv", [1], [4]), "--model", "gompertz", "--json")
    assert (result.json["fits"][0]["status"], result.json["fits"][0]["r2"]) == ("too_few_points", None)


def test_gsrm_is_fitted_by_least_squares_and_comes_with_ranges(cli, gnome):
    (fitted,) = cli("fit", gnome, "--model", "gsrm-1-2", "--json").json["fits"]
    reach = fitted["simulated"]["time_to_95"]

    assert (fitted["method"], fitted["sse"]) == ("lsq", pytest.approx(112.11, abs=0.01))
    assert reach["0.05"] < fitted["time_to_95"] < reach["0.95"]
    assert "gsrm-3 has no total" in cli("fit", gnome, "--model", "gsrm-3-1").stdout


def test_known_users_and_a_known_change_are_used(cli, gnome):
    fits = cli("fit", gnome, "--model", "bass-1", "--users", 50, "--model", "gsrm-2-2", "--t1", 8, "--json").json[
        "fits"
    ]
    parameters = {each["model"]: each["parameters"] for each in fits}
    assert (parameters["bass-1"]["users"], parameters["gsrm-2-2"]["t1"]) == (50, pytest.approx(8))


def test_a_release_is_fitted_in_days_from_what_was_known(cli, tmp_path):
    synced_app(tmp_path)
    (tmp_path / "app").mkdir()  # A folder of the same name must not hide the project.
    arguments = ("fit", "app", "--release", "1.1", "--model", "goel-okumoto")
    document = cli(*arguments, "--bin", "month", "--as-of", day(252 + 79), "--json").json

    assert (document["start"], document["found"], document["intervals"]) == (str(day(252)), 131, 4)
    assert document["fits"][0]["parameters"] == pytest.approx({"a": 151, "b": 1 / 40}, rel=0.05)
    assert "2021-01-" in cli(*arguments).stdout
    assert "--release" in cli("fit", "app").stderr


def test_estimates_come_with_their_ranges_and_the_peers_answers(cli, gnome):
    arguments = ("fit", gnome, "--model", "goel-okumoto", "--mission-time", 2, "--target-intensity", 0.5)
    (fitted,), text = cli(*arguments, "--json").json["fits"], cli(*arguments).stdout
    a, b = fitted["parameters"].values()
    low, high = fitted["ranges"]["total"]

    assert low < a < high
    assert f"{low:.1f} to {high:.0f}" in text
    assert fitted["remaining"] == pytest.approx(a - 85)
    assert (fitted["present_intensity"], fitted["mtbf"]) == pytest.approx((b * (a - 85), 1 / (b * (a - 85))))
    assert fitted["reliability"] == pytest.approx(np.exp(-(a - 85) * (1 - np.exp(-2 * b))))
    assert fitted["time_to_intensity"] == pytest.approx(np.log(a * b / 0.5) / b)
    assert "47.34" in text
    assert "already" in cli(*arguments[:4], "--target-intensity", 3).stdout


def test_gaps_are_fitted_by_their_exact_likelihood(cli, tmp_path):
    gaps = [1, 2, 0, 3, 5, 4, 9, 14, 30]
    (tmp_path / "gaps.csv").write_text("\n".join(map(str, ["gap", *gaps, -20])))
    document = cli("fit", "gaps.csv", "--model", "goel-okumoto", "--json").json
    a, b = document["fits"][0]["parameters"].values()

    assert document["exact_times"]
    assert document["fits"][0]["loglik"] == pytest.approx(9 * np.log(a * b) - b * np.cumsum(gaps).sum() - 9)


def test_the_page_has_the_papers_figures(cli, gnome, tmp_path):
    models = ("--model", "goel-okumoto", "--model", "bass-2", "--model", "gsrm-1-2")
    fits = {
        each["model"]: each
        for each in cli("fit", gnome, *models, "--users", 50, "--html", "a.html", "--json").json["fits"]
    }
    charts = figures(tmp_path / "a.html")
    curves, intensity, residuals, trend, users, band = (
        {each["name"]: each for each in traces} for traces, _ in charts.values()
    )
    a, b = fits["goel-okumoto"]["parameters"].values()
    p, q = (fits["bass-2"]["parameters"][name] for name in "pq")

    assert curves["Found"]["y"] == [*np.cumsum(GNOME_COUNTS)]
    assert (curves["goel-okumoto"]["x"][-1], curves["goel-okumoto"]["y"][-1]) == pytest.approx(
        (36, a * found(36 * b)), rel=1e-4
    )
    assert intensity["goel-okumoto"]["y"][-1] == pytest.approx(a * b * np.exp(-36 * b), rel=1e-4)
    assert intensity["Found"]["y"][22] == 1.5  # Three bugs in an interval of two.
    assert residuals["goel-okumoto"]["y"][0] == pytest.approx(6 - a * found(b), abs=1e-4)
    assert trend["Laplace"]["y"][-1] == pytest.approx(-3.32, abs=0.01)
    assert users["bass-2"]["y"][-1] == pytest.approx(adopters(36, p, q, 50), rel=1e-4)
    assert band["90% of paths"]["y"] == pytest.approx(fits["gsrm-1-2"]["simulated"]["found"]["0.95"], rel=1e-4)
    assert charts["GSRM's band: gsrm-1-2"][1]["shapes"][0]["x0"] == fits["gsrm-1-2"]["time_to_95"]


@pytest.mark.parametrize("counts", [[4], [0] * 8])
def test_a_series_that_no_curve_fits_still_has_a_page(cli, tmp_path, counts):
    result = cli("fit", write_series(tmp_path / "few.csv", range(1, len(counts) + 1), counts), "--html", "a.html")
    assert (result.code, len(figures(tmp_path / "a.html"))) == (0, 3)
    assert "too few points to fit" in (tmp_path / "a.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.csv"], "missing.csv"),
        (["nowhere", "--release", "1"], "no file 'nowhere'"),
        (["gnome.csv", "--model", "logistc"], "Did you mean 'logistic'"),
        (["gnome.csv", "--release", "1.0"], "--release applies only to a project"),
        (["app", "--kind", "gaps"], "--kind applies only to a file"),
        (["gnome.csv", "--t1", "3"], "gsrm-2"),
        (["gnome.csv", "--model", "logistic", "--users", "3"], "Only the Bass models"),
        (["gnome.csv", "--model", "bass-1", "--users", "0"], "above 0"),
        (["gnome.csv", "--mission-time", "0"], "mission time must be above 0"),
        (["gnome.csv", "--target-intensity", "nan"], "target intensity must be above 0"),
    ],
)
def test_bad_input_exits_2_and_says_why(cli, gnome, arguments, message):
    result = cli("fit", *arguments)
    assert (result.code, result.stdout) == (2, "")
    assert message in result.stderr
