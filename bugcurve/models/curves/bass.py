"""What the five models of Gandhi, Gondwal and Tandon share: bugs are found as users arrive along the Bass curve."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from bugcurve.models.curve import END, Array, Curve, Range
from bugcurve.models.curves.inflection_s import InflectionS

ADOPTION = (Range(1e-4, 1e4), Range(0, 1e3, knee=0.3))
PER_USER = Range(1e-4, 1e200)
ADOPTION_STARTS = ([0.3, 2, 5, 12, 30, 100], [0, 0.05, 0.12, 0.25, 0.45, 0.7, 1.3])
DETECTION_STARTS = [0.01, 1, 3, 10, 50, 1e3, 1e6]


@dataclass(frozen=True)
class Bass(Curve):
    """Counts identify only b·N̄ and α·N̄, so users are measured against those who have come by the end of the span."""

    rate: Array
    """p + q."""
    delay: Array
    """ln(1 + q/p) / (p + q)."""
    detection: Array
    """b, per unit of users."""

    per_user = ("b", "alpha")
    searches = 24

    @abstractmethod
    def faults(self, users: Array) -> Array:
        """The shape as a function of the users so far."""

    @abstractmethod
    def faults_per_user(self, users: Array) -> Array:
        """The derivative of `faults`."""

    def _adoption(self) -> InflectionS:
        return InflectionS(self.rate, self.delay)  # The Bass curve is this one, with β = q/p.

    def all_users(self) -> Array:
        return 1 / self._adoption().shape(END)

    def shape(self, t: Array) -> Array:
        return self.faults(self._adoption().shape(t) * self.all_users())

    def slope(self, t: Array) -> Array:
        adoption, all_users = self._adoption(), self.all_users()
        return self.faults_per_user(adoption.shape(t) * all_users) * adoption.slope(t) * all_users

    def limit(self) -> Array:
        return self.faults(self.all_users())

    def shared_parameters(self, span: Array) -> dict[str, Array]:
        innovation = self.rate * np.exp(-self.rate * self.delay)
        return {"b": self.detection * self.all_users(), "p": innovation / span, "q": (self.rate - innovation) / span}
