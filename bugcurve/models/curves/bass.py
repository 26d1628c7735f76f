"""What the five models of Gandhi, Gondwal and Tandon share: bugs are found as users arrive along the Bass curve."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from bugcurve.models.curve import END, Array, ManyOptima, Range, Round, grid, open_grid
from bugcurve.models.curves.inflection_s import InflectionS

BASS_RANGES = (Range(1e-4, 1e5), Range(0, 1e3, knee=0.03), Range(1e-6, 100, knee=0.3))
_STEEPNESS, _DELAYS = [0.3, 3, 10, 40], [0.003, 0.008, 0.02, 0.04, 0.08, 0.16, 0.3, 0.5, 0.75, 0.95, 1.4]
_LEADS = np.array([[0.01, 1, 3, 8], [0.4, 0.7, 1, 1], [15, 15, 15, 300]])


def bass_starts(*others: ArrayLike) -> tuple[Array, ...]:
    """Two runs for each adoption curve: one that finds bugs as the users come, and one that finds them earlier."""
    which, *other_axes = open_grid(range(4), *others)
    steepness, delay, ahead = grid(_STEEPNESS, _DELAYS, [0, 1]).T.reshape(3, -1, *[1] * (which.ndim - 1))
    with_users, share, factor = _LEADS[:, which.astype(int)]
    detection = np.where(ahead, np.exp(steepness * share) * factor, with_users)
    return steepness / delay, delay, np.log1p(detection) / (1 + steepness * np.tanh(delay) / delay), *other_axes


@dataclass(frozen=True)
class Bass(ManyOptima):
    """Counts identify only b·N̄ and α·N̄, so users are measured against those who have come by the end of the span."""

    rate: Array
    """p + q."""
    delay: Array
    """ln(1 + q/p) / (p + q)."""
    lead: Array
    """How far detection runs ahead of the users: ln(1 + b) over the steepness of their curve."""

    per_user = ("b", "alpha")
    rounds = (Round(28, 4, 24), Round(64, 4, 4))
    fixed_grid: ClassVar[tuple[Array, ...]]

    @classmethod
    def start_grid(cls, times: Array) -> tuple[Array, ...]:
        return cls.fixed_grid

    @abstractmethod
    def faults(self, users: Array) -> Array:
        """The shape as a function of the users so far."""

    @abstractmethod
    def faults_per_user(self, users: Array) -> Array:
        """The derivative of `faults`."""

    @property
    def detection(self) -> Array:
        """b, per unit of users."""
        return np.expm1(np.minimum(self.lead * (1 + self.rate * np.tanh(self.delay)), 600))

    def adoption(self) -> InflectionS:
        """The Bass curve is this one, with β = q/p.

        A peak far beyond the span leaves pure exponential growth. Any further, and the early users would overflow to
        none, making a jump that the paper's curve does not have.
        """
        return InflectionS(self.rate, np.minimum(self.delay, 1 + 100 / self.rate))

    def all_users(self) -> Array:
        return 1 / self.adoption().shape(END)

    def shape(self, t: Array) -> Array:
        adoption = self.adoption()
        return self.faults(adoption.shape(t) / adoption.shape(END))

    def slope(self, t: Array) -> Array:
        adoption, all_users = self.adoption(), self.all_users()
        return self.faults_per_user(adoption.shape(t) * all_users) * adoption.slope(t) * all_users

    def limit(self) -> Array:
        return self.faults(self.all_users())

    def shared_parameters(self, span: Array) -> dict[str, Array]:
        innovation = self.rate * np.exp(-self.rate * self.adoption().delay)
        return {"b": self.detection * self.all_users(), "p": innovation / span, "q": (self.rate - innovation) / span}
