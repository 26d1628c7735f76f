"""Bass users with a saturating fault content: (a + c)(1 − e^(−bN)) − ab/(b − α)·(e^(−αN) − e^(−bN))."""

from dataclasses import dataclass

import numpy as np

from bugcurve.models.curve import Array, Range, Round
from bugcurve.models.curves.bass import BASS_RANGES, Bass, bass_starts


@dataclass(frozen=True)
class Bass5(Bass):
    new_faults: Array
    """aα/c, which is the α of `bass-2` when there is no saturation."""
    saturation: Array
    """α, per unit of users."""

    name = "bass-5"
    ranges = (*BASS_RANGES, Range(0, 1e200, knee=0.1), Range(1e-4, 1e200))
    fixed_grid = bass_starts([0.1, 0.5, 2, 10, 1e3], [1e-4, 3, 30])
    rounds = (Round(28, 5, 40), Round(64, 6, 6))

    def _undetected(self, users: Array) -> Array:
        """(e^(−αN) − e^(−bN)) / (b − α), in a form that holds at b = α too."""
        detection = self.detection
        gap = -np.maximum(np.abs(detection - self.saturation), 1e-100)
        return np.asarray(np.exp(-np.minimum(detection, self.saturation) * users) * np.expm1(gap * users) / gap)

    def faults(self, users: Array) -> Array:
        introduced = np.expm1(-self.saturation * users) / -self.saturation
        return self.new_faults * (introduced - self._undetected(users)) - np.expm1(-self.detection * users)

    def faults_per_user(self, users: Array) -> Array:
        return self.detection * (np.exp(-self.detection * users) + self.new_faults * self._undetected(users))

    def published(self, scale: Array, span: Array) -> dict[str, Array]:
        a = scale * self.new_faults / self.saturation
        return {"a": a, **self.shared_parameters(span), "alpha": self.saturation * self.all_users(), "c": scale}
