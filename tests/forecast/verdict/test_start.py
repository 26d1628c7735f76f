import numpy as np
import pytest

from tests.forecast.trackers import bugs, forecast, on, project_data
from tests.forecast.verdict.shipping import ISSUES, SHIPPED, TRAIN, check, failed, planned


def test_a_steady_projects_usual_release_is_ready_and_says_what_that_means():
    eve = forecast(project_data(ISSUES + planned(40, 0), SHIPPED), "6.0", 1199)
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


def test_with_four_times_the_usual_run_up_the_start_fails_and_no_date_is_promised():
    result = forecast(project_data(ISSUES + bugs("6.0", range(1080, 1200)), SHIPPED), "6.0", 1199, max_new_bugs=999)
    assert (result.readiness.verdict, failed(result), result.readiness.ready_date) == ("not_ready", ["start"], None)
    assert result.headline.startswith("Not ready: the chance of a rough start is ")
    assert result.shipping.rough_start.probability > 0.5
    lenient = forecast(project_data(ISSUES + bugs("6.0", range(1080, 1200)), SHIPPED), "6.0", 1199, rough_factor=9)
    assert check(lenient, "start").passed


def test_the_start_check_passes_exactly_up_to_one_less_the_confidence():
    probability = forecast(TRAIN, "6.0", 1199).shipping.rough_start.probability
    at, above = (forecast(TRAIN, "6.0", 1199, confidence=1 - probability + more) for more in (0, 1e-4))
    assert (check(at, "start").passed, check(above, "start").passed) == (True, False)


def test_loose_default_targets_alone_never_make_a_version_ready():
    issues, shipped = [*ISSUES, *bugs("3.1", range(520, 640, 3))], SHIPPED | {"3.1": 640}
    assert "have been out for 90 days" in forecast(project_data(issues, shipped), "3.1", 639).headline
    assert forecast(project_data(issues, shipped), "3.1", 639, max_new_bugs=99).readiness.verdict == "ready"


def test_the_first_90_days_follow_the_earlier_releases():
    expected = forecast(TRAIN, "6.0", 1199).shipping.first_90_days
    assert expected.median == pytest.approx(60 * (1 - 2 ** (-90 / 40)), rel=0.35)
    assert forecast(TRAIN, "2.0", 399).shipping.first_90_days is None


def test_the_first_90_days_are_not_guessed_from_a_handful_of_bugs():
    few, enough = forecast(TRAIN, "6.0", 1106), forecast(TRAIN, "6.0", 1107)
    assert (few.found, few.shipping.first_90_days) == (9, None)
    assert enough.shipping.first_90_days.high > 0
