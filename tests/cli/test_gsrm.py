import pytest

from tests.cli.studies import day, figures, synced_app, write_series

pytestmark = pytest.mark.filterwarnings("error")


def outline(result):
    return [(period["name"], period["length"], period["ended"]) for period in result.json["periods"]]


def test_a_project_is_split_at_its_feature_releases(cli, tmp_path):
    synced_app(tmp_path)
    result = cli("gsrm", "app", "--json")
    first, second, _ = result.json["periods"]

    assert outline(result) == [("1.0.0", 252, True), ("1.1.0", 98, True), ("2.0.0", 210, False)]
    assert (first["found"], second["first_day"], second["predictions"]) == (150, str(day(252)), [])
    assert [each["model"] for each in first["fits"]] == ["gsrm-1-2", "goel-okumoto"]
    # The bugs follow Goel-Okumoto with a mean delay of 40 days, which reaches 95% on day 120.
    assert first["predictions"][1]["error_rate"] == pytest.approx((120 - 252) / 252, abs=0.01)

    majors = cli("gsrm", "app", "--release-pattern", r"\.0\.0$", "--json")
    assert outline(majors) == [("1.0.0", 350, True), ("2.0.0", 210, False)]
    assert outline(cli("gsrm", "app", "--as-of", day(299), "--json")) == [("1.0.0", 252, True), ("1.1.0", 48, False)]
    assert len(cli("gsrm", "app", "--fit-days", 60, "--json").json["periods"][1]["predictions"]) == 2
    for options, message in (
        (["--release-pattern", "("], "not a regular expression"),
        (["--release-pattern", "^9"], "2.0.0"),
        (["--fit-days", "0"], "above 0"),
        (["--model", "logistic"], "not a GSRM variant"),
    ):
        refused = cli("gsrm", "app", *options)
        assert (refused.code, message in refused.stderr) == (2, True)


def test_a_project_with_no_dated_release_is_split_where_its_counts_change(cli, tmp_path):
    synced_app(tmp_path, dated=False)
    document = cli("gsrm", "app", "--json").json
    assert (document["split"], [period["start"] for period in document["periods"]]) == ("changes", [0, 252, 350])


def test_the_tables_and_the_page(cli, tmp_path):
    synced_app(tmp_path)
    text = cli("gsrm", "app", "--html", "gsrm.html").stdout

    assert "Error Rate" in text
    assert "Periods too short to judge: 1." in text
    assert [*figures(tmp_path / "gsrm.html")] == ["The history and its periods", "1.0.0", "1.1.0", "2.0.0"]


def test_a_file_and_a_variant_with_no_total(cli, tmp_path):
    gnome = write_series(tmp_path / "gnome.csv")
    result = cli("gsrm", gnome, "--split", "none", "--model", "gsrm-3-2", "--html", "gsrm.html")

    assert "no total and no release day" in result.stdout
    assert "No period has ended yet" in result.stdout
    assert "names no dated releases" in cli("gsrm", gnome, "--split", "releases").stderr
