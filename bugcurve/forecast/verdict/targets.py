"""The default targets for rate, backlog and tested, from where earlier releases stood as they shipped."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from bugcurve.forecast.predict.precedents import LEAST_RELEASES, RunUp


@dataclass(frozen=True)
class Targets:
    max_new_bugs: int
    max_open_share: float | None
    min_found: int


def version_targets(earlier: Collection[RunUp]) -> Targets | None:
    """Loose: `start` and `planned_work` judge a version, and these catch only one that is unlike any before it."""
    if len(earlier) < LEAST_RELEASES:
        return None
    open_share = _whole_percent(max(each.open_share for each in earlier) + 0.5)
    return Targets(
        max_new_bugs=3 * (max(each.last_30_days for each in earlier) + 1),
        max_open_share=open_share if open_share < 1 else None,
        min_found=min(each.found for each in earlier) // 2,
    )


def window_targets(earlier: Collection[RunUp]) -> Targets | None:
    """The usual range of earlier windows, with room for the rate's forecast to clear it."""
    if len(earlier) < LEAST_RELEASES:
        return None
    rates, shares, found = np.array([(each.last_30_days, each.open_share, each.found) for each in earlier]).T
    return Targets(
        max_new_bugs=math.ceil(2 * (np.quantile(rates, 0.75) + 1)),
        max_open_share=_whole_percent(float(np.quantile(shares, 0.75))),
        min_found=math.floor(np.quantile(found, 0.25)),
    )


def _whole_percent(share: float) -> float:
    return math.ceil(100 * share - 1e-9) / 100
