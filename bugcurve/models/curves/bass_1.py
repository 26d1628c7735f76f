"""Bass users with a constant fault content: a(1 − e^(−bN))."""

from dataclasses import dataclass

import numpy as np

from bugcurve.models.curve import Array, Round
from bugcurve.models.curves.bass import BASS_RANGES, Bass, bass_starts


@dataclass(frozen=True)
class Bass1(Bass):
    name = "bass-1"
    ranges = BASS_RANGES
    fixed_grid = bass_starts()
    rounds = (Round(28, 3, 16), Round(64, 3, 3))

    def faults(self, users: Array) -> Array:
        return -np.expm1(-self.detection * users)

    def faults_per_user(self, users: Array) -> Array:
        return self.detection * np.exp(-self.detection * users)

    def published(self, scale: Array, span: Array) -> dict[str, Array]:
        return {"a": scale, **self.shared_parameters(span)}
