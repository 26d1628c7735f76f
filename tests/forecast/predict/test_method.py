"""docs/method.md gives the constants in use, and its example follows from its equations."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate

from bugcurve.forecast.predict import constants
from bugcurve.forecast.predict.distribution import distribution_from
from bugcurve.forecast.predict.inputs import release_inputs
from bugcurve.forecast.predict.release import predict_release
from tests.forecast.trackers import bugs, on, project_data

PAGE = (Path(__file__).parents[3] / "docs" / "method.md").read_text(encoding="utf-8").replace("\N{MINUS SIGN}", "-")


def table(first_heading):
    lines = re.search(rf"^\| {first_heading} \|.*?\n\n", PAGE, re.MULTILINE | re.DOTALL)[0].strip().splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines[2:]]


@pytest.mark.parametrize(("column", "name"), [(1, "RELEASED"), (2, "UNRELEASED"), (3, "WINDOW"), (4, "SERIES")])
def test_the_table_of_constants_is_the_codes(column, name):
    tuning = getattr(constants, name)
    in_use = {key: value for key, value in vars(tuning).items() if value and isinstance(value, float)}
    shown = {row[0].split("`")[1]: float(row[column].rstrip("\\*")) for row in table("Constant") if row[column]}
    assert shown == in_use | tuning.level_by | tuning.fade_by


def test_the_example_is_what_the_product_and_the_equations_give():
    *figures, counts = table("n")[0]
    n, r, evidence, ratio, scatter, successor, surge, level, variance = map(float, figures)
    view = project_data(bugs("1.0", range(0, 180, 2)), {"1.0": 0, "1.1": 149}).as_of(on(179))
    inputs = release_inputs(view, view.release("1.0"))[0]
    distribution = predict_release(view, view.release("1.0")).distribution

    seen = [inputs.recent_bugs, np.exp(inputs.log_recent_rate), inputs.past_evidence, inputs.past_log_ratio]
    seen += [inputs.past_scatter, inputs.signals["new_successor"], inputs.signals["tracker_surge"]]
    assert seen == pytest.approx([n, r, evidence, ratio, scatter, successor, surge], abs=0.005)
    assert distribution.quantiles([90])[0, ::2].tolist() == [*map(int, counts.split(","))]

    k = constants.RELEASED
    share = k.past_share * evidence
    signals = k.level_by["new_successor"] * successor + k.level_by["tracker_surge"] * surge
    by_hand = (1 - share) * k.level + share * (ratio + k.fade * math.log(1 + 40 / 150)) + signals
    assert level == pytest.approx(by_hand, abs=0.005)
    assert variance == pytest.approx((1 - evidence) * k.variance + 1 / (n + 1), abs=0.01)
    assert variance == pytest.approx(distribution.level_variance, abs=0.005)
    middle = integrate.quad(lambda t: r * math.exp(level) * (1 + t / 150) ** -k.fade, 0, 90)[0]
    assert f"brings {middle:.0f} bugs" in PAGE
    without_curves = distribution_from(replace(inputs, curves=0 * inputs.curves), k)
    assert np.median(without_curves.expected([90])) == pytest.approx(middle, rel=0.01)
