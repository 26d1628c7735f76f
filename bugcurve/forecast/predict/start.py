"""A version's start: the bugs of its first 90 days, if it shipped today.

log(1 + start) is logistic. It is centred on the precedents' mean, moved by how much busier the version and its project
are than they were, and wider where the precedents disagree.
`python -m benchmarks.calibrate.shipping DATA_DIR` learns the weights.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bugcurve.forecast.predict.precedents import Precedent, RunUp
from bugcurve.models.curve import Array


@dataclass(frozen=True, kw_only=True)
class StartWeights:
    version_busier: float
    project_busier: float
    squared_scale: float
    disagreement: float


WEIGHTS = StartWeights(version_busier=0.62, project_busier=0.41, squared_scale=0.12, disagreement=0.03)


@dataclass(frozen=True)
class StartInputs:
    """All in logs. For calibration each field can be an array of cases."""

    usual: Array | float  # the mean of the precedents' starts
    disagreement: Array | float  # their variance
    version_busier: Array | float  # its last 30 days, last 90 days and open bugs over theirs, averaged
    project_busier: Array | float  # the whole project's last 90 days over what they were on their eves


@dataclass(frozen=True)
class Start:
    centre: Array
    scale: Array

    def chance_of_over(self, bugs: ArrayLike) -> Array:
        # A count stands for the half bug on each side of it.
        chance: Array = 1 / (1 + np.exp((np.log(np.floor(bugs) + 1.5) - self.centre) / self.scale))
        return chance

    def quantiles(self, levels: Array) -> Array:
        """The least counts whose chance of not being passed reaches `levels`."""
        return np.maximum(np.ceil(np.exp(self.centre + self.scale * np.log(levels / (1 - levels))) - 1.5), 0)


def start_inputs(own: RunUp, earlier: Sequence[Precedent]) -> StartInputs:
    run_ups = [own, *(each.run_up for each in earlier)]
    logs = np.log1p([(each.last_30_days, each.last_90_days, each.open, each.project_last_90_days) for each in run_ups])
    busier, starts = logs[0] - logs[1:].mean(axis=0), np.log1p([each.start for each in earlier])
    return StartInputs(float(starts.mean()), float(starts.var(ddof=1)), float(busier[:3].mean()), float(busier[3]))


def predict_start(inputs: StartInputs, weights: StartWeights | None = None) -> Start:
    weights = weights or WEIGHTS
    busier = weights.version_busier * inputs.version_busier + weights.project_busier * inputs.project_busier
    scale = np.sqrt(weights.squared_scale + weights.disagreement * inputs.disagreement)
    return Start(np.asarray(inputs.usual + busier), np.asarray(scale))


def usual_start(earlier: Sequence[Precedent]) -> float:
    """The geometric mean, taken on 1 + count. Rounded, so that equal starts give their own value."""
    return round(math.expm1(np.log1p([each.start for each in earlier]).mean()), 2)
