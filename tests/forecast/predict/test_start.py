from dataclasses import astuple, replace

import numpy as np
import pytest

from bugcurve.forecast.predict.distribution import LEVELS
from bugcurve.forecast.predict.precedents import Precedent, RunUp, precedents
from bugcurve.forecast.predict.start import predict_start, start_inputs, usual_start
from tests.defects.builders import JIRA
from tests.forecast.trackers import bugs, on, project_data, release_train

USUAL = RunUp(found=40, open=10, open_share=0.25, last_30_days=10, last_90_days=30, project_last_90_days=100)


def start(own=USUAL, starts=(35, 35, 35)):
    return predict_start(start_inputs(own, [Precedent("1.0", USUAL, each) for each in starts]))


@pytest.mark.parametrize("field", ["last_30_days", "last_90_days", "open", "project_last_90_days"])
def test_a_busier_run_up_makes_a_rough_start_likelier(field):
    busier = replace(USUAL, **{field: 3 * getattr(USUAL, field)})
    assert start(busier).chance_of_over(72) > 1.3 * start().chance_of_over(72)


def test_precedents_that_disagree_widen_the_range():
    alike, unlike = start().quantiles(LEVELS), start(starts=(8, 35, 143)).quantiles(LEVELS)
    assert unlike[0] < alike[0] < alike[2] == unlike[2] == 35 < alike[4] < unlike[4]


def test_the_usual_start_is_the_geometric_mean_of_one_more():
    assert usual_start([Precedent("1.0", USUAL, each) for each in (0, 9, 99)]) == 9


def test_precedents_are_the_last_eight_of_its_kind_whose_start_is_over():
    shipped = {f"{major}.0.{patch}": 100 * major + 50 * patch for major in range(1, 12) for patch in (0, 1)}
    tested = [bug for name, day in shipped.items() for bug in bugs(name, np.arange(day - 10 + (name == "9.0.0"), day))]
    project = project_data(tested, shipped)

    def names(release, day):
        view = project.as_of(on(day))
        return [each.name for each in precedents(view, view.release(release))]

    assert names("11.0.0", 1089) == [f"{major}.0.0" for major in (10, 8, 7, 6, 5, 4, 3, 2)]
    assert names("11.0.0", 1088)[0] == "8.0.0"
    assert names("4.0.1", 439) == ["3.0.1", "2.0.1", "1.0.1"]
    assert names("4.0.1", 438) == ["3.0.0", "2.0.1", "2.0.0", "1.0.1", "1.0.0"]
    assert names("3.0.0", 288) == []


def test_a_version_whose_run_up_the_export_cuts_short_is_no_precedent():
    view = project_data(*release_train(), replace(JIRA, observed_from=on(350))).as_of(on(1199))
    assert [each.name for each in precedents(view, view.release("6.0"))] == ["5.0", "4.0", "3.0"]


def test_the_inputs_by_hand():
    own = replace(USUAL, last_30_days=87, project_last_90_days=302)  # with one added, 8 and 3 times as busy
    inputs = start_inputs(own, [Precedent("1.0", USUAL, each) for each in (0, 9, 99)])
    assert astuple(inputs) == pytest.approx((np.log(10), np.log(10) ** 2, np.log(2), np.log(3)))


def test_the_chance_and_the_range_are_one_distribution():
    levels = np.arange(1, 100) / 100
    quantiles = start().quantiles(levels)
    assert (1 - start().chance_of_over(quantiles) >= levels).all()
    assert (1 - start().chance_of_over(quantiles - 1) < levels).all()


def test_a_precedents_start_is_the_bugs_of_its_first_90_days_even_if_none():
    shipped = {"1.0": 100, "2.0": 200, "3.0": 300}
    tested = [bug for name, day in shipped.items() for bug in bugs(name, [day - 1] * 10)]
    view = project_data(tested + bugs("1.0", [100, 189, 190]), shipped).as_of(on(400))
    assert [each.start for each in precedents(view, view.release("4.0"))] == [0, 0, 2]
