from dataclasses import replace

import numpy as np
import pytest

from bugcurve.forecast import forecast_releases
from bugcurve.forecast.settings import ReadinessSettings
from bugcurve.records import Release
from tests.defects.ledgers import GITHUB, bug
from tests.forecast.trackers import bugs, forecast, ledger, on, release_train

ISSUES, SHIPPED = release_train()
TRAIN = ledger(ISSUES, SHIPPED)
LOOSE = {"max_new_bugs": 100, "max_open_share": 1, "min_found": 10}


def failed(result):
    return [each.name for each in result.readiness.checks if each.passed is False]


def check(result, name):
    return next(each for each in result.readiness.checks if each.name == name)


def planned(done, still_open, version="6.0", opened=1100):
    """Tasks for a version, of which the `done` were closed one a day up to day 1199."""
    closings = [*(on(1199 - at) for at in range(done)), *[None] * still_open]
    return [replace(bug(on(opened), closed), type="Task", fix_versions=(version,)) for closed in closings]


def test_a_steady_projects_usual_release_is_ready_and_says_what_that_means():
    eve = forecast(ledger(ISSUES + planned(40, 0), SHIPPED), "6.0", 1199)
    names = [each.name for each in eve.readiness.checks]
    assert names == ["rate", "backlog", "tested", "blockers", "start", "planned_work"]
    assert all(each.passed for each in eve.readiness.checks)
    rough, expected = eve.shipping.rough_start, eve.shipping.first_90_days
    starts = [TRAIN.as_of(on(day + 89)).release(name) for name, day in SHIPPED.items() if name != "6.0"]
    usual = np.expm1(np.mean([np.log1p(each.found - each.carried_in) for each in starts]))
    assert (rough.usual, rough.limit) == pytest.approx((usual, 2 * (usual + 1)), abs=0.02)
    assert eve.shipping.precedents == ("5.0", "4.0", "3.0", "2.0", "1.0")
    assert eve.headline == (
        f"Ready: expect about {expected.median} bugs in the first 90 days (usual: {usual:.0f}). The chance of a rough "
        f"start, over {int(rough.limit)}, is {np.ceil(100 * rough.probability):.0f}%."
    )


def test_with_half_its_planned_issues_open_only_planned_work_fails():
    result = forecast(ledger(ISSUES + planned(40, 40), SHIPPED), "6.0", 1199)
    assert (result.headline, failed(result)) == ("Not ready: 40 of 80 planned issues open.", ["planned_work"])
    work = result.shipping.planned_work
    assert (work.done, work.open, work.closed_per_week, work.added_per_week) == (40, 40, 4.7, 0)
    # At 40 in 60 days, all are done in 60 more, and all but a tenth in 48.
    assert abs((work.empty_date.median - on(1259)).days) <= 3
    assert abs((result.readiness.ready_date.median - on(1247)).days) <= 5
    assert work.empty_date.earliest < on(1245) < on(1275) < work.empty_date.latest


@pytest.mark.parametrize(("still_open", "passed"), [(4, True), (5, False)])
def test_a_tenth_of_the_planned_work_may_be_open(still_open, passed):
    project = ledger(ISSUES + planned(40 - still_open, still_open), SHIPPED)
    assert check(forecast(project, "6.0", 1199), "planned_work").passed is passed
    assert check(forecast(project, "6.0", 1199, max_open_planned_share=0.125), "planned_work").passed


def test_a_list_that_grows_faster_than_it_is_done_has_no_date():
    result = forecast(ledger(ISSUES + planned(10, 0) + planned(0, 40, opened=1180), SHIPPED), "6.0", 1199)
    assert (result.shipping.planned_work.empty_date, result.readiness.ready_date) == (None, None)


def test_plans_that_cannot_be_seen_do_not_decide():
    project = ledger(ISSUES + planned(40, 40), SHIPPED)
    view = project.as_of(on(1199))
    past = forecast_releases("app", [(view, view.release("6.0"))], ReadinessSettings())[0]
    for result, cause in ((past, "no history"), (forecast(TRAIN, "6.0", 1199), "no issue has it")):
        assert (result.readiness.verdict, result.shipping.planned_work) == ("ready", None)
        assert check(result, "planned_work").passed is None
        assert cause in check(result, "planned_work").summary


def test_with_four_times_the_usual_run_up_the_start_fails_and_no_date_is_promised():
    result = forecast(ledger(ISSUES + bugs("6.0", range(1080, 1200)), SHIPPED), "6.0", 1199, max_new_bugs=999)
    assert (result.readiness.verdict, failed(result), result.readiness.ready_date) == ("not_ready", ["start"], None)
    assert result.headline.startswith("Not ready: the chance of a rough start is ")
    assert result.shipping.rough_start.probability > 0.5
    lenient = forecast(ledger(ISSUES + bugs("6.0", range(1080, 1200)), SHIPPED), "6.0", 1199, rough_factor=9)
    assert check(lenient, "start").passed


def test_the_start_check_passes_exactly_up_to_one_less_the_confidence():
    probability = forecast(TRAIN, "6.0", 1199).shipping.rough_start.probability
    at, above = (forecast(TRAIN, "6.0", 1199, confidence=1 - probability + more) for more in (0, 1e-4))
    assert (check(at, "start").passed, check(above, "start").passed) == (True, False)


def test_a_small_calm_version_is_ready_and_one_just_begun_is_not():
    early, calm = forecast(TRAIN, "6.0", 1120), forecast(TRAIN, "6.0", 1140)
    assert (failed(early), check(early, "tested").figure, check(early, "tested").target) == (["tested"], 14, 20)
    assert (calm.found, calm.readiness.verdict) == (21, "ready")


@pytest.mark.parametrize(
    ("more", "headline"),
    [
        ([], "Cannot tell: too little data, with 4 bugs found where a verdict needs 10."),
        (planned(5, 5, opened=1000), "Not ready: 10 of 10 planned issues open."),
        (bugs("6.0", [1085], None, priority="Blocker"), "Not ready: 1 blocker open."),
    ],
)
def test_unfinished_work_holds_up_a_version_with_few_bugs(more, headline):
    assert forecast(ledger(ISSUES + more, SHIPPED), "6.0", 1090).headline == headline


def test_a_blocker_blocks_until_it_is_moved_to_the_next_version():
    def with_blocker_due_in(version):
        blocker = bugs("6.0", [1190], None, priority="Blocker", fix_versions=(version,))
        return forecast(ledger(ISSUES + blocker + planned(40, 0), SHIPPED | {"7.0": 1400}), "6.0", 1199)

    due, moved = with_blocker_due_in("6.0"), with_blocker_due_in("7.0")
    assert (failed(due), len(due.blockers), due.deferred_blockers) == (["blockers"], 1, ())
    assert (moved.readiness.verdict, moved.open_blockers, len(moved.deferred_blockers)) == ("ready", 0, 1)
    assert check(moved, "blockers").summary == "No blockers open, not counting 1 deferred to a later version."


def test_loose_default_targets_alone_never_make_a_version_ready():
    issues, shipped = [*ISSUES, *bugs("3.1", range(520, 640, 3))], SHIPPED | {"3.1": 640}
    assert "have been out for 90 days" in forecast(ledger(issues, shipped), "3.1", 639).headline
    assert forecast(ledger(issues, shipped), "3.1", 639, max_new_bugs=99).readiness.verdict == "ready"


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


def test_the_ready_date_and_the_chance_by_the_planned_date_agree():
    def planned_for(day):
        plan = Release(name="6.0", released=False, day=day)
        return forecast(ledger(ISSUES, SHIPPED | {"6.0": plan}), "6.0", 1140, **LOOSE | {"min_found": 40})

    ready = planned_for(None).readiness.ready_date
    assert ready.earliest < on(1197) < (ready.latest or on(9999))  # the day of its 40th bug
    chances = [planned_for(day).shipping.chance_by_planned_date for day in (on(1100), ready.earliest, ready.median)]
    assert chances == pytest.approx([0, 0.1, 0.5], abs=0.03)
    assert planned_for(None).shipping.chance_by_planned_date is None


def test_a_backlog_that_nobody_fixes_has_no_ready_date():
    result = forecast(ledger(bugs("1.0", range(60), None), {}), "1.0", 59, **LOOSE | {"max_open_share": 0.5})
    assert (result.readiness.verdict, result.readiness.ready_date) == ("not_ready", None)
    assert (result.shipping.closed_per_week, result.shipping.opened_per_week) == (0, 7)


def test_the_first_90_days_follow_the_earlier_releases():
    expected = forecast(TRAIN, "6.0", 1199).shipping.first_90_days
    assert expected.median == pytest.approx(60 * (1 - 2 ** (-90 / 40)), rel=0.35)
    assert forecast(TRAIN, "2.0", 399).shipping.first_90_days is None


def test_the_first_90_days_are_not_guessed_from_a_handful_of_bugs():
    few, enough = forecast(TRAIN, "6.0", 1106), forecast(TRAIN, "6.0", 1107)
    assert (few.found, few.shipping.first_90_days) == (9, None)
    assert enough.shipping.first_90_days.high > 0


def test_the_current_window_is_judged_against_the_earlier_ones():
    tags = {f"v1.{minor}.0": 100 * minor for minor in range(6)}
    project = ledger(bugs(None, np.arange(0, 600, 2), labels=("bug",)), tags, GITHUB)
    young, full = forecast(project, "v1.5.0", 540), forecast(project, "v1.5.0", 599)
    assert (young.stage, failed(young)[-1], full.readiness.verdict) == ("current", "tested", "ready")
    assert full.new_bugs.median == pytest.approx(15, abs=2)
    assert full.shipping.first_90_days.median == pytest.approx(45, rel=0.25)
    assert full.shipping.first_90_days == forecast(project, "v1.5.0", 599, horizon=90).new_bugs


@pytest.mark.parametrize("due", [{"fix_versions": ("6.0",)}, {"milestone": "v6.0"}])
def test_a_blocker_due_in_a_version_holds_it_up_wherever_it_was_found(due):
    held = ledger(ISSUES + bugs("5.0", [1190], fixed_after=20, priority="Blocker", **due), SHIPPED)
    result = forecast(held, "6.0", 1199)
    assert (failed(result), result.found, len(result.blockers)) == (["blockers", "planned_work"], 40, 1)
    assert forecast(held, "6.0", 1189).open_blockers == forecast(held, "6.0", 1200).open_blockers == 0


def test_a_blocker_left_from_an_earlier_window_holds_up_the_next_release():
    issues = bugs(None, range(0, 160, 2)) + bugs(None, [99], None, priority="Blocker")
    assert failed(forecast(ledger(issues, {"1.0": 0, "1.1": 100}, GITHUB), "1.1", 159, **LOOSE)) == ["blockers"]


def test_excluded_bugs_do_not_raise_a_windows_forecast():
    real, duplicates = bugs(None, range(0, 200, 5)), bugs(None, range(190), resolution="Duplicate")
    clean, noisy = (
        forecast(ledger(issues, {"1.0": 0}, GITHUB, exclude_resolutions=["Duplicate"]), "1.0", 199)
        for issues in (real, real + duplicates)
    )
    assert noisy.new_bugs.median == pytest.approx(clean.new_bugs.median, abs=1)


def test_a_release_is_not_called_settled_before_anyone_has_used_it():
    project = ledger(bugs("1.0", np.arange(300) // 2, None), {"1.0": 250})
    assert "ready" not in {forecast(project, "1.0", day).readiness.verdict for day in range(250, 280)}
    assert forecast(project, "1.0", 279).headline.startswith("Cannot tell: too little data, with 30 days of use")
    assert forecast(project, "1.0", 280).readiness.verdict == "ready"


def test_closed_only_does_not_hide_the_backlog():
    project = ledger(bugs("1.0", range(20)) + bugs("1.0", range(60), None), {}, closed_only=True)
    backlog = forecast(project, "1.0", 59, **LOOSE | {"max_open_share": 0.5}).readiness.checks[1]
    assert (backlog.figure, backlog.passed) == (0.75, False)


def test_ready_does_not_claim_a_check_that_saw_nothing_nor_hide_a_rising_rate():
    headline = forecast(TRAIN, "2.0", 399, **LOOSE).headline
    assert headline == "Ready: the checks of rate, backlog and tested pass, and blockers are not marked here."
    rising = ledger(bugs("1.0", 100 * np.sqrt(np.arange(100) / 100)) + bugs("1.0", [50], priority="Blocker"), {})
    headline = forecast(rising, "1.0", 99, **LOOSE | {"max_new_bugs": 500}).headline
    assert headline.endswith("backlog, tested and blockers pass, despite 51 bugs in the last 30 days and rising.")


def test_a_window_is_called_ready_only_against_a_milestone_or_a_target():
    tags = {f"v1.{minor}.0": 200 * minor for minor in range(6)}
    issues = bugs(None, np.arange(0, 1200, 2), labels=("bug",))
    habit = forecast(ledger(issues, tags, GITHUB), "v1.5.0", 1199)
    assert habit.readiness.verdict == "ready"
    assert habit.headline == "Nothing unusual: 15 bugs in the last 30 days, against a usual 15."
    assert "set max_new_bugs" in habit.readiness.reasons[0]
    assert forecast(ledger(issues, tags, GITHUB), "v1.5.0", 1199, max_new_bugs=99).label == "Ready"

    def with_milestone(still_open):
        work = [replace(task, fix_versions=(), milestone="1.6") for task in planned(20, still_open)]
        return forecast(
            ledger(issues + work, tags | {"1.6": Release(name="1.6", released=False)}, GITHUB), "v1.5.0", 1199
        )

    assert (with_milestone(0).label, with_milestone(20).headline) == (
        "Ready",
        "Not ready: 20 of 40 planned issues open.",
    )
