import pytest

from bugcurve.forecast import Freshness
from bugcurve.forecast.verdict.warnings import data_warnings
from bugcurve.records import Release
from tests.defects.builders import GITHUB
from tests.forecast.trackers import bugs, forecast, on, project_data, release_train

STEADY = bugs("1.0", range(0, 400, 2))
TASKS = bugs(None, range(400), type="Task")


def warnings(issues, day=399, **rules):
    return {
        each.code: each.message for each in forecast(project_data(issues, {"1.0": 0}, **rules), "1.0", day).warnings
    }


def test_ordinary_projects_get_no_warning():
    assert warnings(STEADY + TASKS) == {}
    assert warnings(bugs("1.0", [*range(60)] * 20), day=59) == {}
    assert forecast(project_data(*release_train()), "5.0", 1150).warnings == ()


@pytest.mark.parametrize(
    ("issues", "code", "figure"),
    [
        (STEADY + bugs("1.0", [100] * 80), "bulk_import", "81 of its 280 bugs were opened on one day, 2020-04-10"),
        (STEADY + bugs(None, range(400)), "mostly_unversioned", "365 of the project's 547 bugs"),
        (STEADY[:150] + TASKS[:300], "tracker_quiet", "gone quiet"),
        (STEADY[:150] + TASKS[:300] + TASKS[-1:], "tracker_quiet", "gone quiet"),
    ],
    ids=["import", "unversioned", "quiet", "quiet but for a stray"],
)
def test_misleading_data_is_named(issues, code, figure):
    found = warnings(issues)
    assert [*found] == [code]
    assert figure in found[code]


def test_a_quiet_release_in_a_busy_tracker_is_no_warning():
    assert warnings(STEADY[:50] + TASKS) == {}


def test_a_label_that_came_into_use_lately():
    issues = bugs(None, range(400), type="") + bugs(None, range(330, 400), type="", labels=("bug",))
    [warning] = forecast(project_data(issues, {"v1.0.0": 0}, GITHUB), "v1.0.0", 399).warnings
    assert warning.code == "recent_label"
    assert "bug_labels" in warning.message


@pytest.mark.parametrize(("still_marked", "codes"), [(range(340, 400, 30), ["lapsed_label"]), (range(340, 400, 4), [])])
def test_a_label_that_went_out_of_use(still_marked, codes):
    marked = bugs(None, [*range(0, 340, 2), *still_marked], type="", labels=("bug",))
    result = forecast(project_data(marked + bugs(None, range(400), type=""), {"v1.0.0": 0}, GITHUB), "v1.0.0", 399)
    assert [each.code for each in result.warnings] == codes
    assert all(
        "2 of the 62 issues of the last 60 days have it, against 33%" in each.message for each in result.warnings
    )


def test_counting_closed_bugs_alone_is_flagged():
    assert [*warnings(STEADY, closed_only=True)] == ["closed_only"]


def test_an_import_does_not_become_the_rate():
    plain, imported = (
        forecast(project_data(issues, {"1.0": 0}), "1.0", 399)
        for issues in (STEADY, STEADY + bugs("1.0", [390] * 1000))
    )
    assert imported.new_bugs.median < 2 * plain.new_bugs.median


def test_a_quiet_tracker_is_timed_from_its_third_last_issue():
    # The 449 issues of the 299 days up to day 298 make 152 in 101 days.
    assert "in 101 days, where 152 would be usual" in warnings(STEADY[:150] + TASKS[:300])["tracker_quiet"]


@pytest.mark.parametrize(("peak", "codes"), [(29, []), (30, ["bulk_import"])])
def test_an_import_is_ten_times_the_days_around_it(peak, codes):
    assert [*warnings(bugs("1.0", [*range(60)] * 3 + [30] * (peak - 3)), day=59)] == codes


@pytest.mark.parametrize(("unlabelled", "codes"), [(9, []), (10, ["recent_label"])])
def test_a_few_early_issues_do_not_show_that_a_label_is_recent(unlabelled, codes):
    issues = bugs(None, range(unlabelled), type="") + bugs(None, range(360, 400), type="", labels=("bug",))
    assert [
        each.code for each in forecast(project_data(issues, {"v1.0.0": 0}, GITHUB), "v1.0.0", 399).warnings
    ] == codes


@pytest.mark.parametrize(("stale", "codes"), [(False, []), (True, ["stale_sync"])])
def test_only_a_stale_sync_is_flagged(stale, codes):
    view, freshness = project_data(STEADY, {"1.0": 0}).as_of(on(399)), Freshness(live=True, age_days=3, stale=stale)
    assert [each.code for each in data_warnings(view, view.release("1.0"), freshness)] == codes


@pytest.mark.parametrize(("days", "codes"), [(90, []), (91, ["planned_far_ahead"])])
def test_a_version_that_is_not_due_for_months_says_so(days, codes):
    issues, shipped = release_train()
    plan = Release(name="6.0", released=False, day=on(1199 + days))
    assert [
        each.code for each in forecast(project_data(issues, shipped | {"6.0": plan}), "6.0", 1199).warnings
    ] == codes
