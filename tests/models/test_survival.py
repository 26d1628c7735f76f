import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from bugcurve import InputError
from bugcurve.models import package_survival
from bugcurve.models.survival import RateLine
from tests.models.papers import DEBIAN_FAILURES, DEBIAN_POPULATION

pytestmark = pytest.mark.filterwarnings("error")


def test_debian_2008():
    survival = package_survival(range(1, 11), DEBIAN_FAILURES, DEBIAN_POPULATION)
    first, _, third, *_, last = survival.intervals

    rates = [first.failure_rate, third.failure_rate, last.failure_rate, survival.mean_rate]
    assert rates == pytest.approx([0.013386881, 0.209359606, 0.053392659, 0.076339825], abs=1e-9)
    assert (survival.line.intercept, survival.line.slope) == pytest.approx((0.077065, -0.00014512), rel=4e-5)
    assert (last.line_reliability, last.observed_reliability) == pytest.approx((0.46608, 0.46543), abs=5e-6)
    assert (last.survivors, last.cumulative_failures, third.density) == (875, 1005, pytest.approx(0.180851064))
    assert third.constant_reliability == pytest.approx(np.exp(-3 * 0.076339825))
    assert last.line_error == pytest.approx(100 * (0.46608 / 0.46543 - 1), abs=0.002)
    assert survival.stable_from == 7  # The paper: from the eighth month on.


@pytest.mark.parametrize("line", [RateLine(0.3, -0.05), RateLine(-0.1, 0.04), RateLine(0.1, 0), RateLine(0.1, 0.02)])
def test_reliability_integrates_a_rate_that_never_goes_negative(line):
    for time in (1, 5, 20):
        integral = quad(lambda t: max(line.intercept + line.slope * t, 0), 0, time)[0]
        assert line.reliability(time) == pytest.approx(np.exp(-integral))
        falling = (line.reliability(time - 1e-6) - line.reliability(time + 1e-6)) / 2e-6
        assert line.density(time) == pytest.approx(falling, abs=1e-8)


def test_a_wide_interval_is_not_a_high_rate():
    times = np.array([1, 2, 5, 6, 6.5])
    survival = package_survival(times, -np.diff(1e4 * np.exp(-0.02 * np.r_[0, times])), 10_000)

    assert [each.failure_rate for each in survival.intervals] == pytest.approx([0.02] * 5, rel=1e-3)
    assert survival.stable_from == 0


def test_a_rate_that_keeps_climbing_has_not_stabilised():
    assert package_survival(range(1, 7), [10, 30, 60, 100, 150, 210], 5000).stable_from is None


@given(st.lists(st.integers(0, 40), min_size=1, max_size=12), st.integers(0, 50))
def test_reliability_never_rises(failures, spare):
    survival = package_survival(range(1, len(failures) + 1), failures, max(sum(failures) + spare, 1))

    json.dumps(survival.to_dict(), allow_nan=False)
    assert (np.diff([1, *(each.line_reliability for each in survival.intervals)]) <= 1e-12).all()


@pytest.mark.parametrize("population", [9, 0, -1, np.nan])
def test_more_failures_than_packages_are_refused(population):
    with pytest.raises(InputError, match="10 packages failed"):
        package_survival([1, 2], [5, 5], population)
