from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from bugcurve.forecast.predict.distribution import distribution_from
from bugcurve.forecast.predict.inputs import kind_of, release_inputs
from bugcurve.forecast.predict.own_past import OwnPast, past_after_release, past_before_release
from bugcurve.records import Release
from tests.forecast.trackers import arrivals, bugs, on, project_data

TODAY = 1110
# Version 6.0 shipped on day 900 and was overtaken a month ago.
SHIPPED = {f"{number}.0": 180 * (number - 1) for number in range(1, 8)}
OWN = bugs("6.0", range(900, TODAY + 1))


@cache
def earlier_bugs(after_successor, swing, count):
    """Earlier versions draw a bug a day, times `after_successor` from a month after the next one ships."""
    random, issues = np.random.default_rng(0), []
    for name, day in [*SHIPPED.items()][5 - count : 5]:
        rates = np.r_[np.ones(210), np.full(890, after_successor)] * np.repeat(random.lognormal(0, swing, 10), 110)
        issues += bugs(name, arrivals(rates[: TODAY + 1 - day], seed=day, first=day))
    return issues


def project(after_successor=1.0, swing=0.0, count=5, extra=(), shipped=SHIPPED):
    return project_data([*OWN, *earlier_bugs(after_successor, swing, count), *extra], shipped)


def past(project, day=TODAY):
    view = project.as_of(on(day))
    return past_after_release(view, view.release("6.0"))


def distribution(project, name="6.0"):
    """With the signals silenced, since other versions' bugs move those too."""
    view = project.as_of(on(TODAY))
    inputs = release_inputs(view, view.release(name))[0]
    return distribution_from(
        replace(inputs, signals=dict.fromkeys(inputs.signals, 0)), kind_of(view.release(name)).tuning
    )


def test_a_project_whose_users_move_on_quickly_gets_a_lower_forecast():
    quick, slow = project(after_successor=0.05), project(after_successor=1)
    assert past(quick).log_ratio < past(slow).log_ratio - 0.6
    assert distribution(quick).expected([7]).mean() < 0.7 * distribution(slow).expected([7]).mean()


def test_the_handover_is_not_applied_before_a_higher_version_ships():
    def ratio(newest):
        shipped = {name: day for name, day in SHIPPED.items() if name != "7.0"} | {newest: 1080}
        return past(project(after_successor=0.05, shipped=shipped)).log_ratio

    assert ratio("7.0") == ratio("6.0.1") < -0.6
    assert (
        ratio("5.0.1") == ratio("6.0-rc2") == ratio("7.0-rc1") == ratio("2020 Sprint 3") == ratio("plugin 9.0") > -0.3
    )


def test_an_erratic_past_widens_the_range():
    assert distribution(project(swing=1.5)).level_variance > 1.3 * distribution(project()).level_variance


def test_the_range_starts_wide_and_narrows_as_the_past_grows():
    none, little, ample = (distribution(project(count=count)).level_variance for count in (0, 1, 5))
    assert none > 2 * little > 3 * ample


def test_nothing_after_the_views_day_is_used():
    later = bugs("5.0", np.arange(TODAY + 1, TODAY + 200))
    assert past(project(extra=later, shipped=SHIPPED | {"8.0": TODAY + 1})) == past(project())


def test_an_import_in_the_past_is_not_taken_for_a_habit():
    plain, imported = past(project()), past(project(extra=bugs("5.0", [1000] * 1000)))
    assert imported.log_ratio == pytest.approx(plain.log_ratio, abs=0.1)


def test_a_project_with_no_bugs_has_no_past():
    view = project_data([], {"6.0": 0}).as_of(on(100))
    assert past_after_release(view, view.release("6.0")) == past_before_release(view) == OwnPast()


def before_shipping(monthly):
    """Earlier versions had these counts in the four months before shipping, and the one after."""
    issues = bugs("9.0", range(TODAY - 40, TODAY + 1))
    for name, day in [*SHIPPED.items()][1:5]:
        issues += bugs(name, arrivals(np.repeat(monthly, 30) / 30, seed=day, first=day - 119))
    return distribution(project_data(issues, SHIPPED | {"9.0": Release(name="9.0", released=False)}), "9.0")


def test_before_shipping_the_past_sets_the_level_and_the_width():
    rising, falling, erratic = map(before_shipping, ([4, 8, 16, 32, 64], [64, 32, 16, 8, 4], [60, 2, 60, 2, 2]))
    assert rising.expected([30]).mean() > 1.2 * falling.expected([30]).mean()
    assert erratic.level_variance > 2 * falling.level_variance
