import pytest

from bugcurve.studies import project_sets
from tests.cli.studies import day, figures, synced_app, write_series
from tests.workspaces import synced_workspace, write_export

pytestmark = pytest.mark.filterwarnings("error")

TWO_MODELS = ("--model", "goel-okumoto", "--model", "logistic")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "series").mkdir()
    write_series(tmp_path / "series" / "field" / "gnome.csv")
    write_series(tmp_path / "series" / "field" / "level.csv", range(1, 13), [5] * 12)
    write_series(tmp_path / "series" / "test" / "gnome.csv")
    write_series(tmp_path / "series" / "index.csv", header="number,total")
    (tmp_path / "series" / "notes.txt").write_text("Collected in spring.\n")
    return "series"


def sizes(document):
    return {tally["group"]: tally["sets"] for tally in document["summary"]}


def test_each_folder_is_a_group_and_other_files_are_passed_over(cli, folder):
    result = cli("compare", folder, "--json")

    assert (sizes(result.json), len(result.json["summary"])) == ({"field": 2, "test": 1}, 16)
    assert "notes.txt" in result.stderr
    assert "per interval" in result.json["assumptions"]["series/test/gnome.csv"]


def test_projects_and_files_can_share_a_named_group(cli, folder, tmp_path):
    synced_app(tmp_path)
    document = cli("compare", "mixed=app", "mixed=series/test/gnome.csv", *TWO_MODELS, "--json").json

    assert sizes(document) == {"mixed": 4}
    assert document["skipped"] == [{"name": "app 1.0.1", "group": "mixed", "reason": "under 10 bugs"}]
    assert sizes(cli("compare", *TWO_MODELS, "--json").json) == {"app": 3}
    assert "too few intervals" in cli("compare", "app", "--days", 21).stderr


def test_every_bug_closed_after_the_release_counts(cli, tmp_path):
    def bug(opened, closed):
        return {"created": day(opened), "resolved": day(closed), "affects_versions": ["1.0"]}

    issues = [bug(-9, -2), bug(-9, 3), bug(-1, 40), *(bug(7 * week, 70) for week in range(9))]
    with synced_workspace(tmp_path, {"app": write_export(tmp_path, issues, {"1.0": day(0)})}) as workspace:
        assert [*project_sets(workspace.project("app")).sets[0].counts[:3]] == [3, 1, 1]

    assert "count in its first interval: 2 in all" in cli("compare", *TWO_MODELS).stdout
    assert "under 10 bugs" in cli("compare", "--no-carried-in").stderr
    assert "are left out: 2 in all" in cli("compare", *TWO_MODELS, "--no-carried-in", "--min-bugs", 9).stdout


def test_gaps_and_counts_each_get_their_own_likelihood(cli, folder, tmp_path):
    gaps = tmp_path / "series" / "test" / "gaps.csv"
    gaps.write_text("\n".join(map(str, ["gap", 1, 2, 1, 3, 5, 4, 9, 7, 14, 12, 30, 45])))
    options = ("--model", "goel-okumoto", "--method", "mle", "--json")
    scores = cli("compare", "series/test", *options).json["scores"]
    alone = [cli("fit", each["name"], *options).json["fits"][0]["r2"] for each in scores]
    assert [each["r2"] for each in scores] == pytest.approx(alone)


def test_thresholds_are_options(cli, folder):
    def good(*options):
        return [
            tally["good_r2"] for tally in cli("compare", "series/test", *TWO_MODELS, *options, "--json").json["summary"]
        ]

    assert (good(), good("--r2", 0.99)) == ([1, 1], [0, 1])


def test_the_page_has_the_papers_bars_and_boxes(cli, folder, tmp_path):
    result = cli("compare", folder, *TWO_MODELS, "--ts", 0.2, "--html", "out/study.html")
    charts = figures(tmp_path / "out" / "study.html")

    assert "field: 2 sets" in result.stdout
    assert [traces[0]["type"] for traces, _ in charts.values()] == ["bar"] * 4 + ["box"] * 4
    assert [trace["y"] for trace in charts["Sets fitted"][0]] == [[0.5, 1], [1, 1]]
    assert charts["TS over the whole span"][1]["shapes"][0]["y0"] == 0.2


def test_a_page_replaces_only_a_page(cli, folder, tmp_path):
    data = tmp_path / "series" / "test" / "gnome.csv"
    before = data.read_text()
    codes = [cli("compare", data, *TWO_MODELS, "--html", path).code for path in ("a.html", "a.html", data, "series")]
    assert (codes, data.read_text()) == ([0, 0, 2, 2], before)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["series", "--r2", "90"], "r2 must be from 0 to 1"),
        (["series", "--min-bugs", "1000"], "under 1000 bugs"),
        (["series", "--days", "30"], "--days applies only to a project"),
        (["empty"], "holds no series"),
    ],
)
def test_bad_input_exits_2_and_says_why(cli, folder, tmp_path, arguments, message):
    (tmp_path / "empty").mkdir()
    result = cli("compare", *arguments)
    assert (result.code, result.stdout) == (2, "")
    assert message in result.stderr
