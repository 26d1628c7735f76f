import numpy as np
import pytest

from bugcurve.records import Release
from tests.defects.ledgers import GITHUB
from tests.forecast.trackers import bugs, forecast, ledger, on, release_train

ISSUES, SHIPPED = release_train()
TRAIN = ledger(ISSUES, SHIPPED)
LOOSE = {"max_new_bugs": 100, "max_open_share": 1, "min_found": 10}


def failed(result):
    return [check.name for check in result.readiness.checks if check.passed is False]


def test_default_targets_pass_a_version_about_to_ship_and_not_one_months_away():
    eve, early = forecast(TRAIN, "6.0", 1199), forecast(TRAIN, "6.0", 1120)
    assert [check.name for check in eve.readiness.checks] == ["rate", "backlog", "tested", "blockers"]
    assert (eve.stage, eve.readiness.verdict) == ("unreleased", "ready")
    assert early.readiness.verdict == "not_ready"
    assert "tested" in failed(early)
    tested = early.readiness.checks[2]
    assert (tested.figure, tested.target, tested.target_source) == (14, 40, "earlier_releases")
    assert early.shipping.targets_from == ("5.0", "4.0", "3.0", "2.0", "1.0")


@pytest.mark.parametrize(
    ("check", "setting"),
    [("rate", {"max_new_bugs": 3}), ("backlog", {"max_open_share": 0.01}), ("tested", {"min_found": 41})],
)
def test_each_check_can_fail_alone(check, setting):
    result = forecast(TRAIN, "6.0", 1199, **LOOSE | setting)
    assert (result.readiness.verdict, failed(result)) == ("not_ready", [check])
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
    assert (failed(result), result.found, len(result.blockers)) == (["blockers"], 40, 1)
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
    headline = forecast(TRAIN, "6.0", 1199).headline
    assert headline == "Ready: three checks pass by the standard of earlier releases, and blockers are not marked here."
    rising = ledger(bugs("1.0", 100 * np.sqrt(np.arange(100) / 100)) + bugs("1.0", [50], priority="Blocker"), {})
    headline = forecast(rising, "1.0", 99, **LOOSE | {"max_new_bugs": 500}).headline
    assert headline == "Ready: all four checks pass, despite 51 bugs in the last 30 days and rising."
