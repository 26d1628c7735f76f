"""The three drifts of Washizaki, Honda and Fukazawa's GSRM: solutions of dN/dt = (α(t) + βN)·N with N(0) free."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.special import dawsn

from bugcurve.models.curve import RATE, Array, Curve, ManyOptima, Range, Round, open_grid
from bugcurve.models.curves.logistic import Logistic


class Drift(Curve):
    """A curve that also knows its differential equation, for N = head_start + shape."""

    @abstractmethod
    def growth(self, t: Array) -> Array:
        """α(t)."""

    @abstractmethod
    def crowding(self) -> Array:
        """−β."""

    def slope(self, t: Array) -> Array:
        level = self.head_start() + self.shape(t)
        return np.maximum(self.growth(t) - self.crowding() * level, 0) * level

    def shared_parameters(self, scale: Array, span: Array) -> dict[str, Array]:
        return {"n0": scale * self.head_start(), "beta": -self.crowding() / (scale * span)}


@dataclass(frozen=True)
class ConstantGrowth(Logistic, Drift):
    """A constant α gives the logistic curve."""

    name = "gsrm-1"

    def growth(self, t: Array) -> Array:
        return np.asarray(self.rate + 0 * t)

    def crowding(self) -> Array:
        return np.asarray(self.rate / (1 + self.head_start()))

    def published(self, scale: Array, span: Array) -> dict[str, Array]:
        return {**self.shared_parameters(scale, span), "alpha": self.rate / span}


@dataclass(frozen=True)
class SteppedGrowth(Drift, ManyOptima):
    """α changes once, which joins two logistic curves."""

    rate: Array
    delay: Array
    change: Array
    """t₁."""
    speed_up: Array
    """The intensity just after t₁, over its mean until then. Keeping it above 0 keeps the count from falling."""

    name = "gsrm-2"
    ranges = (RATE, Range(1e-9, 1e4, knee=1e-3), Range(1e-4, 1, knee=0.01), Range(1e-9, 1e15, knee=0.01))
    rounds = (Round(64, 4, 40), Round(128, 5, 6))
    kink = 2

    @classmethod
    def start_grid(cls, times: Array) -> tuple[Array, ...]:
        """The cost has a kink wherever t₁ crosses a point, so each of many values of it gets its own searches."""
        steepness = np.tile([[0.5, 2.5], [8, 30]], (len(times), 1))[..., None, None, None]
        _, peak, speed_up = open_grid([1], [0.03, 0.3, 0.8, 2], [0.03, 0.3, 3])
        change = np.repeat(times, 2, axis=0)[:, None, None, None]
        return steepness / change, peak * change, change, speed_up

    def _first(self) -> ConstantGrowth:
        return ConstantGrowth(self.rate, self.delay)

    def _at_change(self) -> tuple[Array, Array, Array]:
        """N, α + βN and −β, just after t₁."""
        first = self._first()
        head_start, risen = first.head_start(), first.shape(self.change)
        level = head_start + risen
        return level, self.speed_up * risen / (self.change * level), self.rate / (1 + head_start)

    def _later_rate(self) -> Array:
        level, restart, crowding = self._at_change()
        return restart + crowding * level

    def growth(self, t: Array) -> Array:
        return np.where(t < self.change, self.rate, self._later_rate())

    def crowding(self) -> Array:
        return self._first().crowding()

    def head_start(self) -> Array:
        return self._first().head_start()

    def shape(self, t: Array) -> Array:
        level, restart, crowding = self._at_change()
        # An exponential that underflows takes ten times as long.
        exponent = np.maximum((restart + crowding * level) * np.minimum(self.change - t, 0), -700)
        later = np.expm1(exponent) / (-crowding / restart - np.exp(exponent) / level)
        return self._first().shape(np.minimum(t, self.change)) + later

    def limit(self) -> Array:
        return self.shape(np.asarray(np.inf))

    def published(self, scale: Array, span: Array) -> dict[str, Array]:
        rates = {"alpha_before": self.rate / span, "alpha_after": self._later_rate() / span}
        return {**self.shared_parameters(scale, span), **rates, "t1": self.change * span}


@dataclass(frozen=True)
class RisingGrowth(Drift, ManyOptima):
    """α(t) = αt, solved by Dawson's integral, for N(0) = 1. The level −α(t)/β keeps rising, so there is no total.

    Until αt outweighs βN the equation would have the count fall. A count cannot, so the curve is level until then.
    """

    rate: Array
    """√(α/2)."""
    lag: Array
    """−ln of the time until which it is level. A steep curve takes off near √lag / rate."""

    name = "gsrm-3"
    ranges = (Range(1e-2, 1e4), Range(0, 600, knee=0.01))
    rounds = (Round(32, 4, 24), Round(128, 5, 6))
    has_total = False
    shows_growth = False

    @classmethod
    def start_grid(cls, times: Array) -> tuple[Array, ...]:
        """For each time, a run of curves that take off gently around it, and one of curves that jump there."""
        sharpness = np.tile([[0.1, 0.5, 1, 2], [4, 8, 16, 24]], (len(times), 1))[..., None, None]
        (later,) = open_grid([-1.5, 0.01, 1.5, 20])  # The last reaches the limit in which the count grows as t².
        time = np.repeat(times, 2, axis=0)[:, None, None]
        rate = sharpness / time
        return rate, sharpness**2 - np.log(time) + later

    def _level_until(self) -> Array:
        return np.exp(-self.lag)

    def growth(self, t: Array) -> Array:
        return 2 * self.rate**2 * np.maximum(t, self._level_until())

    def crowding(self) -> Array:
        return self.growth(np.zeros(()))

    def head_start(self) -> Array:
        return np.ones(())

    def shape(self, t: Array) -> Array:
        first = self.rate * self._level_until()
        now = np.maximum(self.rate * t, first)
        inverse = np.exp(first**2 - now**2) * (1 - 2 * first * dawsn(first)) + 2 * first * dawsn(now)
        return np.where(now > first, 1 / inverse - 1, 0.0)

    def published(self, scale: Array, span: Array) -> dict[str, Array]:
        return {**self.shared_parameters(scale, span), "alpha": 2 * (self.rate / span) ** 2}
