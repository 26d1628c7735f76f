from datetime import date

import pytest

from tests.cli.studies import figures, synced_app, write_series
from tests.models.papers import DEBIAN_FAILURES
from tests.workspaces import synced_workspace, write_export

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def debian(tmp_path):
    return write_series(tmp_path / "debian.csv", range(1, 11), DEBIAN_FAILURES, "time,failures")


def test_debians_tables_and_plots(cli, debian, tmp_path):
    result = cli("survival", debian, "--population", 1880, "--html", "debian.html")
    charts = figures(tmp_path / "debian.html")

    assert "Z(t) = 0.077065 − 0.00014512·t" in result.stdout
    assert "level after time 7" in result.stdout
    assert [*charts] == ["Failure rate", "Reliability", "Failure density", "Error in reliability"]
    assert [trace["y"][-1] for trace in charts["Reliability"][0][:2]] == pytest.approx([0.46543, 0.46608], abs=1e-5)


def test_calendar_months_count_as_one_each(cli, tmp_path):
    rows = (f"2008-{month:02},{count}" for month, count in enumerate(DEBIAN_FAILURES, 2))
    (tmp_path / "months.csv").write_text("\n".join(["month,failures", *rows]))
    document = cli("survival", "months.csv", "--population", 1880, "--json").json
    assert (document["unit"], document["mean_rate"]) == ("month", pytest.approx(0.076339825))


@pytest.mark.parametrize(("options", "message"), [([], "--population"), (["--population", "900"], "1005 packages")])
def test_the_population_must_be_known_and_large_enough(cli, debian, options, message):
    result = cli("survival", debian, *options)
    assert (result.code, message in result.stderr) == (2, True)


def test_a_components_first_bug_in_the_period_is_its_failure(cli, tmp_path):
    issues = [
        {"created": "2023-12-20", "components": ["core"]},
        {"created": "2023-12-21", "components": ["docs"], "type": "Task"},
        {"created": "2024-01-31", "components": ["core", "web"], "affects_versions": ["1.0"]},
        {"created": "2024-02-01", "components": ["core"], "affects_versions": ["1.0"]},
        {"created": "2024-03-01", "components": ["cli"], "affects_versions": ["1.0"]},
        {"created": "2024-03-31", "components": ["plugins"]},
    ]
    synced_workspace(tmp_path, {"app": write_export(tmp_path, issues, {"1.0": date(2024, 1, 1)})}).close()

    def table(*options):
        document = cli("survival", "app", *options, "--json").json
        return document["population"], [(each["time"], each["failures"]) for each in document["intervals"]]

    assert table("--release", "1.0") == (5, [(1, 2), (2, 0), (3, 1)])
    assert table("--from", "2024-02-01") == (5, [(1, 1), (2, 2)])
    assert table("--from", "2024-01-01", "--as-of", "2024-02-29", "--population", 9) == (9, [(1, 2), (2, 0)])
    assert table("--from", "2024-03-20", "--bin", "week") == (5, [(5 / 7, 0), (12 / 7, 1)])
    assert table()[1][0] == (pytest.approx(12 / 31), 1)
    assert "Every known component failed" in cli("survival", "app", "--as-of", "2023-12-20").stderr
    assert "earlier --from" in cli("survival", "app", "--from", "2025-01-01").stderr


def test_a_project_without_components_is_told_so(cli, tmp_path):
    synced_app(tmp_path)
    result = cli("survival", "app")
    assert (result.code, "component_labels" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("settings", "population", "failures"), [({}, 4, [1, 2]), ({"component_labels": ["gui", "Wallet"]}, 2, [1, 0])]
)
def test_without_components_labels_stand_in(cli, tmp_path, settings, population, failures):
    (tmp_path / "issues.csv").write_text(
        "key,type,created,labels\n"
        "1,Bug,2024-01-01,area/net;GUI;priority: high\n"
        "2,Task,2024-01-02,Area-Docs;wallet\n"
        "3,Bug,2024-02-01,Component: Net;component: web ui\n"
        "4,Bug,2024-02-29,comp:data;Package Novice;compatibility-break\n"
    )
    synced_workspace(tmp_path, {"app": {"source": "file", "issues": "issues.csv", **settings}}).close()
    document = cli("survival", "app", "--json").json

    assert (document["population"], [each["failures"] for each in document["intervals"]]) == (population, failures)
    assert "A component is a label" in document["assumption"]
