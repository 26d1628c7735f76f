"""Bass users with a constant fault content: a(1 − e^(−bN))."""

from dataclasses import dataclass

import numpy as np

from bugcurve.models.curve import Array, grid
from bugcurve.models.curves.bass import ADOPTION, ADOPTION_STARTS, DETECTION_STARTS, PER_USER, Bass


@dataclass(frozen=True)
class Bass1(Bass):
    name = "bass-1"
    ranges = (*ADOPTION, PER_USER)
    starts = grid(*ADOPTION_STARTS, DETECTION_STARTS)

    def faults(self, users: Array) -> Array:
        return -np.expm1(-self.detection * users)

    def faults_per_user(self, users: Array) -> Array:
        return self.detection * np.exp(-self.detection * users)

    def published(self, scale: Array, span: Array) -> dict[str, Array]:
        return {"a": scale, **self.shared_parameters(span)}
