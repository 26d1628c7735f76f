import numpy as np
import pytest

from bugcurve.forecast.backtest.cases import case_on, months_before, past_cases
from bugcurve.forecast.backtest.scoring import backtest, quantile_loss
from bugcurve.forecast.settings import ReadinessSettings
from tests.defects.builders import GITHUB
from tests.forecast.trackers import bugs, forecast, on, project_data, release_train
from tests.workspaces import real_project, synced_workspace


def run(project, day, **settings):
    return backtest("app", project.as_of(on(day), True), ReadinessSettings(**settings))


def test_quantile_loss_by_hand():
    assert quantile_loss(np.array([7]), np.full((1, 5), 7)) == 0
    assert quantile_loss(np.array([3]), np.full((1, 5), 1)) == pytest.approx(np.log(2))


def test_a_fading_project_is_forecast_better_than_by_its_recent_rate():
    result = run(project_data(*release_train(5)), 1200)
    records = {record.question: record for record in result.counts}
    # Six ages for four versions, and 30, 60 and 90 days for the last, whose later outcomes are not all seen.
    assert {name: record.cases for name, record in records.items()} == {
        "released": 26,
        "unreleased": 15,
        "first_90_days": 2,
    }
    assert records["released"].error_vs_baseline < 1
    assert (result.shipping.releases, result.shipping.ready_day_before, result.shipping.ready_90_days_before) == (
        5,
        2,
        0,
    )
    assert "26 past forecasts" in result.summary


def test_each_past_eve_is_shown_with_what_followed():
    issues, shipped = release_train(6)
    shipping = run(project_data(issues + bugs("5.0", np.full(100, 1089)), shipped), 1288).shipping
    eves = {eve.release: eve for eve in shipping.eves}
    assert [*eves] == ["6.0", "5.0", "4.0", "3.0", "2.0", "1.0"]
    assert [(eve.verdict, eve.rough) for eve in shipping.eves[:4]] == [
        ("ready", None),
        ("ready", True),
        ("ready", False),
        ("unknown", None),
    ]
    assert eves["5.0"].start > 100 > eves["5.0"].limit > eves["5.0"].expected
    assert "rough after 1 of 2 ready verdicts and after 0 of 0 others" in shipping.summary


def test_a_wrong_ready_call_is_counted():
    project = project_data(bugs("1.0", [*range(50), *range(500, 550)]), {"1.0": 0})
    called = sum(forecast(project, "1.0", age).readiness.probability >= 0.8 for age in (30, 60, 90, 180, 270, 365))
    settling = run(project, 1200).settling
    assert (settling.cases, settling.settled) == (6, 0)
    assert settling.forecast.called_ready == settling.forecast.wrongly_ready == called > 0


def test_an_outcome_spans_the_release_day_and_ends_with_observation():
    view = project_data(bugs("1.0", range(200), fixed_after=1), {"1.0": 100}).as_of(on(150))
    assert case_on(view, "1.0", on(90), "unreleased").followed_by(30) == 30
    assert case_on(view, "1.0", on(120), "released").followed_by(30) == 30
    assert case_on(view, "1.0", on(121), "released").followed_by(30) is None


def test_windows_are_scored_only_within_themselves():
    project = project_data(bugs(None, range(400), labels=("bug",)), {"v1.0.0": 0, "v1.1.0": 200}, GITHUB)
    record, after_shipping = run(project, 399).counts
    assert (after_shipping.question, after_shipping.cases) == ("first_90_days", 1)
    assert (record.question, record.cases, record.forecast.coverage_90) == ("window", 8, 1)


def test_a_project_with_no_past_says_so():
    result = run(project_data(bugs("1.0", range(20)), {"1.0": 0}), 20)
    assert (result.counts, result.settling, result.shipping) == ((), None, None)
    assert [warning.code for warning in result.warnings] == ["short_history"]


def test_on_a_real_tracker_it_beats_both_simpler_methods(shared_data, tmp_path):
    with synced_workspace(tmp_path, {"zookeeper": real_project(shared_data, "zookeeper")}) as workspace:
        result = workspace.backtest("zookeeper")
    released, settling = result.counts[0], result.settling
    assert released.forecast.error < 0.8 * min(released.baseline.error, released.best_curve.error)
    assert released.forecast.coverage_90 > 0.85
    assert settling.forecast.wrongly_ready <= 0.1 * settling.forecast.called_ready


def test_the_days_on_which_past_forecasts_are_made():
    def days(project, day):
        return [((case.view.day - on(0)).days, case.moment) for case in past_cases(project.as_of(on(day)))]

    assert days(project_data(bugs("1.0", [-100] * 10, None), {"1.0": 0}), 365) == [
        *((day, "unreleased") for day in (-90, -60, -30)),
        (-1, "eve"),
        *((day, "released") for day in (30, 60, 90, 180, 270, 365)),
    ]
    windows = project_data(bugs(None, [0] * 10), {"v1.0.0": 0, "v1.1.0": 150}, GITHUB)
    assert days(windows, 200) == [(60, "window"), (90, "window"), (149, "eve")]
    eve = case_on(windows.as_of(on(200)), "v1.0.0", on(149), "eve")
    assert months_before(eve).view.day == on(150 - 90)
