"""Each learned effect, from bugs to forecast, so that a flipped sign in a signal or in its constant fails."""

import numpy as np
import pytest

from bugcurve.forecast.predict.release import predict_release
from bugcurve.forecast.predict.signals import report_age
from bugcurve.records import Issue, Release
from tests.defects.builders import GITHUB
from tests.forecast.trackers import bugs, forecast, on, project_data

STEADY = bugs("1.0", range(0, 301, 2))
COMING = Release(name="1.0", released=False)


def distribution(project, day=300, name="1.0"):
    view = project.as_of(on(day))
    return predict_release(view, view.release(name)).distribution


def mean(project, day=300, days=30, name="1.0"):
    return distribution(project, day, name).expected([days]).mean()


def tasks(days):
    midnights = [each.created for each in bugs(None, days)]
    return [Issue(id=f"t{at}", key=f"T-{at}", type="Task", created=moment) for at, moment in enumerate(midnights)]


def test_a_successor_that_has_just_shipped_lowers_the_forecast():
    def after(shipped):
        return mean(project_data(STEADY, {"1.0": 0} | shipped))

    assert after({"1.0.1": 299}) == after({"2.0": 299}) < 0.7 * after({})
    assert after({"2.0": 100, "3.0": 299}) < 0.85 * after({"2.0": 100})
    assert after({"2.0": 301}) == after({})


@pytest.mark.parametrize("other", ["1.1.0-rc1", "1.0.1b2", "1.1-next.3", "0.9.1", "plugin 2.0", "Sprint 12", "Backlog"])
def test_a_release_that_its_users_do_not_move_to_changes_nothing(other):
    assert mean(project_data(STEADY, {"1.0": 0, other: 290})) == mean(project_data(STEADY, {"1.0": 0}))


def test_a_release_that_has_just_shipped_will_gain_users():
    issues = bugs("1.0", range(301), None)
    new, month_old = (mean(project_data(issues, {"1.0": shipped}), days=7) for shipped in (300, 270))
    assert new > 1.8 * month_old


@pytest.mark.parametrize("release", [0, COMING], ids=["released", "unreleased"])
def test_a_long_silence_lowers_the_forecast_beyond_what_the_recent_rate_remembers(release):
    project = project_data(STEADY, {"1.0": release})
    assert mean(project, 1800, days=1) < 0.6 * mean(project, 800, days=1)


@pytest.mark.parametrize("release", [Release(name="1.0"), COMING], ids=["undated", "dormant"])
def test_a_version_silent_for_four_years_is_forecast_next_to_nothing(release):
    project = project_data(STEADY + bugs("5.0", np.arange(3000, 3520) // 2), {"1.0": release})
    new_bugs = forecast(project, "1.0", 1760).new_bugs
    assert (new_bugs.median, new_bugs.quantiles["0.75"]) == (0, 0)
    assert new_bugs.high <= 1


def test_an_unreleased_version_with_no_bugs_is_forecast_next_to_none():
    project = project_data(bugs("0.9", np.arange(900) // 3), {"0.9": 0, "1.0": COMING})
    new_bugs = forecast(project, "1.0", 299).new_bugs
    assert new_bugs.median == 0
    assert new_bugs.high <= 2


def test_an_unreleased_version_behind_the_busiest_catches_up():
    def with_bugs_in(version):
        return mean(project_data(STEADY + bugs(version, np.arange(1505) // 5), {"0.9": 0, "1.0": COMING}))

    assert with_bugs_in("0.9") > 1.5 * with_bugs_in(None)


@pytest.mark.parametrize("stage", ["released", "unreleased", "window"])
def test_a_surge_in_the_whole_tracker_is_expected_to_pass(stage):
    def beside(others):
        if stage == "window":
            own = bugs(None, range(0, 301, 2), labels=("bug",))
            return mean(project_data(own + others, {"v1.0.0": 0}, GITHUB), name="v1.0.0")
        return mean(project_data(STEADY + others, {"1.0": 0 if stage == "released" else COMING}))

    surge, usual, lull = (beside(tasks(days)) for days in (np.arange(540, 602) // 2, range(301), range(270)))
    assert 1.1 * surge < usual < lull / 1.1


def test_short_lived_earlier_releases_hasten_the_fade():
    def far_over_near(lasting):
        earlier = bugs("0.9", np.linspace(-400, -400 + lasting, 100))
        near, far = (
            distribution(project_data(STEADY + earlier, {"0.9": -400, "1.0": 0}), 60).expected([30, 730]).mean(axis=0)
        )
        return far / near

    assert far_over_near(30) < far_over_near(400) / 2


def test_a_short_lived_candidate_does_not_hasten_a_final_releases_fade():
    def age(name):
        issues = bugs(name, range(300)) + bugs("1.1-rc1", range(200, 220))
        view = project_data(issues, {name: 0, "1.1-rc1": 200}).as_of(on(300))
        return report_age(view, view.release(name))

    assert age("1.0-rc1") < age("1.0") == 0


def test_a_released_versions_rate_fades_and_an_unreleased_ones_may_go_either_way():
    released, coming = (distribution(project_data(STEADY, {"1.0": release})).rates for release in (0, COMING))
    assert np.median(released[:, 12] / released[:, 0]) < 0.5
    lower, middle, upper = np.quantile(coming[:, 12] / coming[:, 0], [0.25, 0.5, 1])
    assert 2 * lower < middle == pytest.approx(1)
    assert 2 < upper <= 4
