"""Bass users with a fault content linear in users: a(αN + (1 − α/b)(1 − e^(−bN)))."""

from dataclasses import dataclass

import numpy as np

from bugcurve.models.curve import Array, Range
from bugcurve.models.curves.bass import BASS_RANGES, Bass, bass_starts


@dataclass(frozen=True)
class Bass2(Bass):
    new_faults: Array
    """α, per unit of users."""

    name = "bass-2"
    ranges = (*BASS_RANGES, Range(0, 1e12, knee=0.1))
    fixed_grid = bass_starts([0, 0.1, 0.5, 2, 10, 1e3])

    def faults(self, users: Array) -> Array:
        detection = self.detection
        missed = np.expm1(-detection * users)
        return self.new_faults * (users + missed / detection) - missed

    def faults_per_user(self, users: Array) -> Array:
        exposure = self.detection * users
        return self.detection * np.exp(-exposure) - self.new_faults * np.expm1(-exposure)

    def published(self, scale: Array, span: Array) -> dict[str, Array]:
        return {"a": scale, **self.shared_parameters(span), "alpha": self.new_faults * self.all_users()}
