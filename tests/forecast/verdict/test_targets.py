import pytest

from bugcurve.forecast.predict.precedents import RunUp
from bugcurve.forecast.verdict.targets import Targets, version_targets, window_targets
from tests.forecast.trackers import bugs, forecast, project_data
from tests.forecast.verdict.shipping import LOOSE, TRAIN, check, failed


def test_a_small_calm_version_is_ready_and_one_just_begun_is_not():
    early, calm = forecast(TRAIN, "6.0", 1120), forecast(TRAIN, "6.0", 1140)
    assert (failed(early), check(early, "tested").figure, check(early, "tested").target) == (["tested"], 14, 20)
    assert (calm.found, calm.readiness.verdict) == (21, "ready")


@pytest.mark.parametrize(
    ("name", "setting"),
    [("rate", {"max_new_bugs": 3}), ("backlog", {"max_open_share": 0.01}), ("tested", {"min_found": 41})],
)
def test_each_check_can_fail_alone(name, setting):
    result = forecast(TRAIN, "6.0", 1199, **LOOSE | setting)
    assert (result.readiness.verdict, failed(result)) == ("not_ready", [name])
    assert {each.target_source for each in result.readiness.checks[:3]} == {"config"}
    assert result.shipping.targets_from == ()


def test_the_rate_check_passes_exactly_when_the_probability_reaches_the_confidence():
    figure = int(forecast(TRAIN, "6.0", 1199).readiness.checks[0].figure)
    short, enough = (forecast(TRAIN, "6.0", 1199, max_new_bugs=limit).readiness for limit in (figure - 1, figure))
    assert short.probability < 0.8 <= enough.probability
    assert (short.checks[0].passed, enough.checks[0].passed) == (False, True)


def test_without_earlier_releases_the_verdict_names_the_settings():
    readiness = forecast(TRAIN, "2.0", 399).readiness
    assert (readiness.verdict, readiness.probability) == ("unknown", None)
    assert "set max_new_bugs, max_open_share, min_found" in readiness.reasons[0]
    assert "set min_found in" in forecast(TRAIN, "2.0", 399, max_new_bugs=99, max_open_share=1).headline
    assert forecast(TRAIN, "2.0", 399, max_new_bugs=0).readiness.verdict == "not_ready"
    assert forecast(TRAIN, "2.0", 399, **LOOSE).readiness.verdict == "ready"


def test_closed_only_does_not_hide_the_backlog():
    project = project_data(bugs("1.0", range(20)) + bugs("1.0", range(60), None), {}, closed_only=True)
    backlog = forecast(project, "1.0", 59, **LOOSE | {"max_open_share": 0.5}).readiness.checks[1]
    assert (backlog.figure, backlog.passed) == (0.75, False)


def run_ups(*rows):
    return [RunUp(found, 0, open_share, last_30_days, 0, 0) for last_30_days, open_share, found in rows]


def test_a_versions_default_targets_by_hand():
    earlier = run_ups((4, 0.1, 31), (9, 0.201, 50), (2, 0, 90))
    assert version_targets(earlier) == Targets(max_new_bugs=3 * (9 + 1), max_open_share=0.71, min_found=15)
    assert version_targets(earlier + run_ups((1, 0.5, 40))).max_open_share is None
    assert version_targets(earlier[:2]) is None


def test_a_windows_default_targets_come_from_the_quartiles():
    earlier = run_ups((2, 0.01, 10), (4, 0.07, 21), (9, 0.07, 40))
    assert window_targets(earlier) == Targets(max_new_bugs=2 * (6.5 + 1), max_open_share=0.07, min_found=15)
    assert window_targets(earlier[:2]) is None


def test_a_figure_that_equals_its_target_passes_and_the_summary_says_which_way_it_must_go():
    project = project_data(bugs("1.0", range(30)) + bugs("1.0", range(30, 40), None), {})
    result = forecast(project, "1.0", 39, max_new_bugs=99, max_open_share=0.25, min_found=40)
    assert [(each.passed, each.summary) for each in result.readiness.checks[1:3]] == [
        (True, "25% of its bugs still open (10); the target is at most 25% (max_open_share)."),
        (True, "40 bugs found; the target is at least 40 (min_found)."),
    ]
    # Days 10 to 39 saw 30 bugs opened and 25 closed.
    assert (result.shipping.opened_per_week, result.shipping.closed_per_week) == (7, 5.8)


def test_default_targets_name_the_releases_that_they_came_from():
    result = forecast(TRAIN, "6.0", 1199)
    assert result.shipping.targets_from == ("5.0", "4.0", "3.0", "2.0", "1.0")
    assert check(result, "tested").summary == "40 bugs found; the target is at least 20 (from earlier releases)."
    assert check(result, "start").target_source == "default"


@pytest.mark.parametrize(("days", "per_week"), [(3, 3), (7, 7), (14, 7)])
def test_a_young_versions_weekly_pace_is_taken_over_at_least_a_week(days, per_week):
    assert forecast(project_data(bugs("1.0", range(days)), {}), "1.0", days - 1).shipping.opened_per_week == per_week
