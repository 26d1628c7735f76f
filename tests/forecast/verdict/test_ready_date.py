from statistics import NormalDist

import numpy as np
import pytest

from bugcurve.forecast.documents import ReadyDate
from bugcurve.forecast.predict.distribution import KNOTS, Distribution
from bugcurve.forecast.settings import ReadinessSettings
from bugcurve.forecast.verdict import timing
from bugcurve.forecast.verdict.targets import Targets
from bugcurve.forecast.verdict.timing import Timing, allowance, targets_met, work_done
from bugcurve.records import Release
from tests.forecast.trackers import bugs, forecast, on, project_data
from tests.forecast.verdict.shipping import ISSUES, LOOSE, SHIPPED, planned


def test_the_ready_date_and_the_chance_by_the_planned_date_agree():
    def planned_for(day):
        plan = Release(name="6.0", released=False, day=day)
        return forecast(project_data(ISSUES, SHIPPED | {"6.0": plan}), "6.0", 1140, **LOOSE | {"min_found": 40})

    ready = planned_for(None).readiness.ready_date
    assert ready.earliest < on(1197) < (ready.latest or on(9999))  # the day of its 40th bug
    chances = [planned_for(day).shipping.chance_by_planned_date for day in (on(1100), ready.earliest, ready.median)]
    assert chances == pytest.approx([0, 0.1, 0.5], abs=0.03)
    assert planned_for(None).shipping.chance_by_planned_date is None


def test_a_backlog_that_nobody_fixes_has_no_ready_date():
    result = forecast(project_data(bugs("1.0", range(60), None), {}), "1.0", 59, **LOOSE | {"max_open_share": 0.5})
    assert (result.readiness.verdict, result.readiness.ready_date) == ("not_ready", None)
    assert (result.shipping.closed_per_week, result.shipping.opened_per_week) == (0, 7)


def steady(rate, level_variance=0.0):
    return Distribution(np.full((1, len(KNOTS)), rate), np.array(level_variance), np.array(1.0))


def day_99(issues):
    view = project_data(issues, {}).as_of(on(99), with_plans=True)
    return view, view.release("1.0")


def test_a_ready_date_is_the_10th_50th_and_90th_percentile_of_what_is_left():
    # From 20% today, the chance rises evenly to certainty in 399 days.
    chances = 0.2 + 0.8 * timing._DAYS / 399
    assert Timing(chances).ready_date(on(0)) == ReadyDate(earliest=on(40), median=on(200), latest=on(360))
    assert Timing(chances, sight_days=200).ready_date(on(0)) == ReadyDate(earliest=on(40), median=on(200), latest=None)
    assert Timing(chances, sight_days=199).ready_date(on(0)) is None


def test_the_bugs_that_may_follow_are_rounded_down():
    assert allowance(np.array([8, 9, 89, 90]), 0.9).tolist() == [0, 1, 9, 10]


def test_blockers_clear_at_the_pace_of_the_last_year():
    # Two were closed in 99 days of being open, counted as 100, so each has 1 chance in 50 a day.
    blockers = bugs("1.0", [0, 10], 40, priority="Blocker") + bugs("1.0", [89, 90], None, priority="Blocker")
    cleared = 1 - np.exp(-timing._DAYS / 50)
    assert work_done(*day_99(blockers), ReadinessSettings()).chances == pytest.approx(cleared**2)
    one_allowed = work_done(*day_99(blockers), ReadinessSettings(max_open_blockers=1))
    assert one_allowed.chances == pytest.approx(1 - (1 - cleared) ** 2)


def test_doubt_about_the_rate_spreads_the_day_on_which_enough_bugs_are_found():
    # 100 more are needed at a mean of 1 a day. The rate is lognormal, so its median is 1 / sqrt(1 + variance).
    targets = Targets(max_new_bugs=9999, max_open_share=None, min_found=110)
    certain, doubtful = (
        targets_met(*day_99(bugs("1.0", range(10))), steady(1, variance), targets, 30).chances for variance in (0, 3)
    )
    assert certain.tolist() == (timing._DAYS >= 100).tolist()
    expected = [NormalDist(np.log(200), np.log(4) ** 0.5).cdf(np.log(days)) for days in timing._DAYS[1:]]
    assert doubtful[1:] == pytest.approx(expected, abs=1 / 18)


@pytest.mark.parametrize(("limit", "chance"), [(29, 0), (30, 1)])
def test_a_steady_rate_meets_its_target_today_or_never(limit, chance):
    met = targets_met(*day_99(bugs("1.0", range(10))), steady(1), Targets(limit, None, 10), 30)
    assert set(met.chances) == {chance}


def test_a_backlog_shrinks_at_the_pace_of_the_last_90_days_while_new_bugs_add_to_it():
    # 20 were closed in 1,000 days of being open. At 0.1 new bugs a day, 5 + 15 * exp(-days / 50) are open.
    view, release = day_99(bugs("1.0", [20] * 20, 30) + bugs("1.0", [79] * 20, None))
    met = targets_met(view, release, steady(0.1), Targets(99, 0.2, 10), 3)
    assert (met.chance_by(45), met.chance_by(70)) == (0, 1)


def test_a_release_that_is_not_ready_today_is_ready_tomorrow_at_the_soonest():
    assert Timing(np.minimum(timing._DAYS, 1)).ready_date(on(0)).earliest == on(1)


def test_with_too_few_bugs_for_a_rate_only_the_open_work_sets_the_date():
    project = project_data(bugs("6.0", [1190]) + planned(40, 40), {})
    alone, with_targets = (forecast(project, "6.0", 1199, **more).readiness.ready_date for more in ({}, LOOSE))
    assert with_targets == alone is not None


def test_closings_of_over_90_days_ago_promise_nothing():
    view, release = day_99(bugs("1.0", [0] * 20, 9) + bugs("1.0", [79] * 20, None))
    assert not targets_met(view, release, steady(0.1), Targets(99, 0.2, 10), 3).chances.any()
