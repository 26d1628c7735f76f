from types import SimpleNamespace

import pytest

from bugcurve.forecast.verdict.trend import trend_of
from tests.forecast.trackers import bugs, on, project_data


@pytest.mark.parametrize(
    ("days", "burstiness", "trend"),
    [
        # For one bug on each of the first or last n of 120 days, Laplace's statistic is (120 - n) * sqrt(3 n) / 120.
        (range(108), 1, "falling"),  # 1.80
        (range(110), 1, "not_falling"),  # 1.51
        (range(12, 120), 1, "rising"),
        (range(10, 120), 1, "not_falling"),
        (range(108), 1.5, "not_falling"),
        ([*[*range(-80, 0)] * 3, *range(120)], 1, "not_falling"),  # older days do not count
    ],
)
def test_only_a_clear_trend_in_the_last_120_days_is_named(days, burstiness, trend):
    release = project_data(bugs("1.0", days), {"1.0": -80}).as_of(on(119)).release("1.0")
    assert trend_of(release, SimpleNamespace(burstiness=burstiness)) == trend
