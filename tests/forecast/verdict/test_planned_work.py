from statistics import NormalDist

import numpy as np
import pytest

from bugcurve.defects import Plan
from bugcurve.defects.bug_days import NEVER
from bugcurve.forecast import forecast_releases
from bugcurve.forecast.settings import ReadinessSettings
from bugcurve.forecast.verdict.planned_work import Pace, chance_of_finishing, pace_of
from tests.forecast.trackers import bugs, forecast, on, project_data
from tests.forecast.verdict.shipping import ISSUES, SHIPPED, TRAIN, check, failed, planned


def test_with_half_its_planned_issues_open_only_planned_work_fails():
    result = forecast(project_data(ISSUES + planned(40, 40), SHIPPED), "6.0", 1199)
    assert (result.headline, failed(result)) == ("Not ready: 40 of 80 planned issues open.", ["planned_work"])
    work = result.shipping.planned_work
    assert (work.done, work.open, work.closed_per_week, work.added_per_week) == (40, 40, 4.7, 0)
    # At 40 in 60 days, all are done in 60 more, and all but a tenth in 48.
    assert abs((work.empty_date.median - on(1259)).days) <= 3
    assert abs((result.readiness.ready_date.median - on(1247)).days) <= 5
    assert work.empty_date.earliest < on(1245) < on(1275) < work.empty_date.latest


@pytest.mark.parametrize(("still_open", "passed"), [(4, True), (5, False)])
def test_a_tenth_of_the_planned_work_may_be_open(still_open, passed):
    project = project_data(ISSUES + planned(40 - still_open, still_open), SHIPPED)
    assert check(forecast(project, "6.0", 1199), "planned_work").passed is passed
    assert check(forecast(project, "6.0", 1199, max_open_planned_share=0.125), "planned_work").passed


def test_a_list_that_grows_faster_than_it_is_done_has_no_date():
    result = forecast(project_data(ISSUES + planned(10, 0) + planned(0, 40, opened=1180), SHIPPED), "6.0", 1199)
    assert (result.shipping.planned_work.empty_date, result.readiness.ready_date) == (None, None)


def test_plans_that_cannot_be_seen_do_not_decide():
    project = project_data(ISSUES + planned(40, 40), SHIPPED)
    view = project.as_of(on(1199))
    past = forecast_releases("app", [(view, view.release("6.0"))], ReadinessSettings())[0]
    for result, cause in ((past, "no history"), (forecast(TRAIN, "6.0", 1199), "no issue has it")):
        assert (result.readiness.verdict, result.shipping.planned_work) == ("ready", None)
        assert check(result, "planned_work").passed is None
        assert cause in check(result, "planned_work").summary


@pytest.mark.parametrize(
    ("more", "headline"),
    [
        ([], "Cannot tell: too little data, with 4 bugs found where a verdict needs 10."),
        (planned(5, 5, opened=1000), "Not ready: 10 of 10 planned issues open."),
        (bugs("6.0", [1085], None, priority="Blocker"), "Not ready: 1 blocker open."),
    ],
)
def test_unfinished_work_holds_up_a_version_with_few_bugs(more, headline):
    assert forecast(project_data(ISSUES + more, SHIPPED), "6.0", 1090).headline == headline


def plan(added, done, dropped=()):
    return Plan("1.0", np.array(added), np.array(done), np.array(dropped), np.array([added[0]] * len(dropped)))


@pytest.mark.parametrize(("first_added", "days"), [(995, 14), (981, 20), (100, 60)])
def test_the_pace_is_taken_over_the_plans_life_from_14_days_to_60(first_added, days):
    pace = pace_of(plan([first_added, 999, 1000], [NEVER, 1000, NEVER], dropped=[998]), today=1000)
    assert pace == Pace(closed=1, added=4 if days < 60 else 2, moved_out=1, days=days)


def test_the_chance_of_finishing_by_hand():
    all_open, days = plan([0] * 40, [NEVER] * 40), np.array([60])
    # 30 must go. 60 days should take away 36 + 0.75 * (8 - 4) = 39, with a variance of 3 * 48 * 2.
    chance = chance_of_finishing(all_open, Pace(closed=36, added=4, moved_out=8, days=60), 0.25, days)
    assert chance == pytest.approx(NormalDist(39, 288**0.5).cdf(39 + 9.5))
    assert chance_of_finishing(all_open, Pace(0, 0, 0, 60), 0.975, days) == 0
    assert chance_of_finishing(all_open, Pace(0, 0, 0, 60), 1, days) == 1
    assert chance_of_finishing(all_open, Pace(closed=9, added=0, moved_out=9, days=60), 0.975, days) > 0.5


def test_ready_does_not_mean_finished_unless_planned_work_is_seen():
    seen, unseen = (forecast(project_data(ISSUES + work, SHIPPED), "6.0", 1199) for work in (planned(40, 0), []))
    caveat = "With no planned work in sight, this does not say that it is finished."
    assert (caveat in seen.readiness.reasons, caveat in unseen.readiness.reasons) == (False, True)
