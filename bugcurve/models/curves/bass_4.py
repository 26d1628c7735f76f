"""Bass users with a fault content that grows with fixes: a/(1 − α)·(1 − e^(−b(1−α)N))."""

from dataclasses import dataclass

import numpy as np

from bugcurve.models.curve import Array
from bugcurve.models.curves.bass_1 import Bass1


@dataclass(frozen=True)
class Bass4(Bass1):
    """Counts identify only a/(1 − α) and b(1 − α), which are the a and b of `bass-1`. So α is held at 0."""

    name = "bass-4"

    def published(self, scale: Array, span: Array) -> dict[str, Array]:
        return {**super().published(scale, span), "alpha": np.zeros_like(scale)}
