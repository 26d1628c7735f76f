"""Whether a release's bugs are clearly coming faster or slower."""

import numpy as np

from bugcurve.defects import ReleaseView
from bugcurve.forecast.documents import Trend
from bugcurve.forecast.predict.distribution import Distribution
from bugcurve.forecast.predict.rates import daily, damp_bursts
from bugcurve.models import laplace_trend

_TREND_DAYS = 120
_CLEAR_TREND = 1.64  # one-sided, at 5%


def trend_of(release: ReleaseView, distribution: Distribution) -> Trend:
    """Laplace's test on the last four months, allowing for bursts."""
    days = min(max(release.days, 1), _TREND_DAYS)
    counts = damp_bursts(daily(release.bugs.opened, release.end.toordinal(), days))
    statistic = laplace_trend(np.arange(1, days + 1), counts).statistic / np.sqrt(distribution.burstiness)
    return "falling" if statistic < -_CLEAR_TREND else "rising" if statistic > _CLEAR_TREND else "not_falling"
