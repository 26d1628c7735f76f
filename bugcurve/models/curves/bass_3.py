"""Bass users with a fault content exponential in users: ab/(α + b)·(e^(αN) − e^(−bN))."""

from dataclasses import dataclass

import numpy as np

from bugcurve.models.curve import Array, Range
from bugcurve.models.curves.bass import BASS_RANGES, Bass, bass_starts


@dataclass(frozen=True)
class Bass3(Bass):
    new_faults: Array
    """α, per unit of users."""

    name = "bass-3"
    ranges = (*BASS_RANGES, Range(0, 600, knee=0.1))
    fixed_grid = bass_starts([0, 0.1, 0.4, 1, 3, 10])

    def faults(self, users: Array) -> Array:
        return np.expm1(self.new_faults * users) - np.expm1(-self.detection * users)

    def faults_per_user(self, users: Array) -> Array:
        return self.new_faults * np.exp(self.new_faults * users) + self.detection * np.exp(-self.detection * users)

    def published(self, scale: Array, span: Array) -> dict[str, Array]:
        a = scale * (1 + self.new_faults / self.detection)
        return {"a": a, **self.shared_parameters(span), "alpha": self.new_faults * self.all_users()}
