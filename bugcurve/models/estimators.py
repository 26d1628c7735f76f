"""The estimators, each as a cost of the shape alone: the best scale for a shape has a closed form.

Curves come with parameters shaped (probes, series, 1), so that one call tries several shapes on every series.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from bugcurve.errors import InputError
from bugcurve.models.curve import Array, Curve
from bugcurve.models.series import Batch, Block, Rows, cell_numbers, cell_sums

TINY = 1e-300
_FEW_BINS = 12
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(5)


@dataclass(frozen=True)
class Estimator(ABC):
    edges: Array
    observed: Array
    """As a share of the bugs found, so that costs are alike for every series."""
    weights: Array

    @classmethod
    @abstractmethod
    def of(cls, block: Block) -> Self: ...

    @staticmethod
    def condense(batch: Batch) -> Batch:
        """The least data that gives the same estimate."""
        return batch

    @staticmethod
    @abstractmethod
    def origin(curve: Curve) -> Array:
        """Where the fitted curve stands at time 0."""

    @abstractmethod
    def values(self, curve: Curve, exact: bool = True) -> Array:
        """What the cost is computed from, for each bin. Starting points need not be `exact`."""

    @abstractmethod
    def cost(self, values: Array) -> Array:
        """Zero for a perfect fit."""

    @abstractmethod
    def derivatives(self, values: Array, jacobian: Array) -> tuple[Array, Array]:
        """The cost's gradient and a stand-in for its Hessian; `jacobian` is (series, parameters, bins)."""

    @abstractmethod
    def scale(self, curve: Curve) -> Array:
        """The best scale for each series, per bug found."""

    @abstractmethod
    def coarse(self, cells: int) -> "Estimator":
        """Nearly the same cost from fewer points, made by joining neighbouring bins."""

    @abstractmethod
    def slow_to_rank(self) -> NDArray[np.bool_]:
        """For each series, whether rival searches need more steps than usual before the best of them shows."""

    def weighted(self, points: Array) -> Self:
        """With each bin standing for so many points of a longer series."""
        return self

    def take(self, rows: Rows) -> Self:
        return type(self)(self.edges[rows], self.observed[rows], self.weights[rows])

    def repeated(self, times: int) -> Self:
        """All the series, so many times over."""
        return self.take(np.arange(times * len(self.edges)) % len(self.edges))


class LeastSquares(Estimator):
    """Least squares on the cumulative counts, by variable projection and Gauss-Newton."""

    @classmethod
    def of(cls, block: Block) -> Self:
        return cls(block.edges[:, 1:], np.cumsum(_shares(block), axis=1) * block.real, block.real.astype(float))

    @staticmethod
    def origin(curve: Curve) -> Array:
        return curve.head_start()

    def _project(self, curve: Curve) -> tuple[Array, Array]:
        """The fitted values, and the scale that gives them."""
        level = curve.shape(self.edges) + curve.head_start()
        inverse = _inverse_end(level)
        unit = level * inverse * self.weights  # Squaring the level itself could underflow.
        factor = (np.vecdot(unit, self.observed) / np.vecdot(unit, unit))[..., None]
        return unit * factor, factor * inverse

    def values(self, curve: Curve, exact: bool = True) -> Array:
        return self._project(curve)[0] - self.observed

    def cost(self, values: Array) -> Array:
        squares: Array = np.vecdot(values, values)
        return squares / 2

    def derivatives(self, values: Array, jacobian: Array) -> tuple[Array, Array]:
        return np.matvec(jacobian, values), np.vecdot(jacobian[:, :, None], jacobian[:, None])

    def scale(self, curve: Curve) -> Array:
        return self._project(curve)[1][..., 0]

    def coarse(self, cells: int) -> Self:
        if self.edges.shape[1] <= cells:
            return self
        rises = np.maximum(np.diff(self.observed, prepend=0), 0)
        cell = cell_numbers(self.edges, rises, cells)
        points, times, levels = (cell_sums(cell, each * self.weights, cells) for each in (1, self.edges, self.observed))
        times = np.where(points > 0, times / points, 1)
        weights = np.sqrt(points)
        return type(self)(times, np.where(points > 0, levels / weights, 0), weights)

    def slow_to_rank(self) -> NDArray[np.bool_]:
        """Always: a sum of squares can near 0, and then the curve's last digits decide."""
        return np.ones(len(self.edges), dtype=bool)

    def weighted(self, points: Array) -> Self:
        return type(self)(self.edges, self.observed * np.sqrt(points), self.weights * np.sqrt(points))


class Likelihood(Estimator):
    """Grouped Poisson maximum likelihood, by Fisher scoring. With the scale solved it is a multinomial's."""

    @classmethod
    def of(cls, block: Block) -> Self:
        return cls.of_shares(block.edges, _shares(block))

    @classmethod
    def of_shares(cls, edges: Array, shares: Array) -> Self:
        # The floor under an empty bin keeps rounding error in a flat tail out of the Fisher information.
        return cls(edges, shares, np.where(shares > 0, TINY, 1e-10))

    @staticmethod
    def condense(batch: Batch) -> Batch:
        return batch.without_empty_runs()

    @staticmethod
    def origin(curve: Curve) -> Array:
        return np.zeros(())  # Only increments are observed, so a head start would be bugs that nobody saw.

    def values(self, curve: Curve, exact: bool = True) -> Array:
        level = curve.shape(self.edges)
        gains = increments(curve, self.edges, level, self.observed) if exact else level[..., 1:] - level[..., :-1]
        return np.log(np.maximum(gains * _inverse_end(level), self.weights))

    def cost(self, values: Array) -> Array:
        divergence: Array = np.vecdot(np.log(self.observed + TINY) - values, self.observed)
        return divergence

    def derivatives(self, values: Array, jacobian: Array) -> tuple[Array, Array]:
        weighted = jacobian * np.exp(values)[:, None]
        return -np.matvec(jacobian, self.observed), np.vecdot(weighted[:, :, None], jacobian[:, None])

    def scale(self, curve: Curve) -> Array:
        return 1 / curve.shape(self.edges[:, -1:])[..., 0]

    def coarse(self, cells: int) -> "Likelihood":
        if self.observed.shape[1] <= cells:
            return _RoughLikelihood(self.edges, self.observed, self.weights)
        cell = cell_numbers(self.edges[:, 1:], self.observed, cells)
        shares, widths = (cell_sums(cell, each, cells) for each in (self.observed, np.diff(self.edges)))
        edges = np.zeros((len(shares), cells + 1))
        edges[:, 1:] = np.cumsum(widths, axis=1)
        return _RoughLikelihood.of_shares(edges, shares)

    def slow_to_rank(self) -> NDArray[np.bool_]:
        """Bugs in only a few bins are often best met by a narrow spike, which takes long to reach."""
        return np.asarray((self.observed > 0).sum(axis=1) <= _FEW_BINS)


class _RoughLikelihood(Likelihood):
    """For unfinished searches. It shuns the curves that `increments` would have to integrate, at great cost."""

    def values(self, curve: Curve, exact: bool = True) -> Array:
        return super().values(curve, exact=False)

    def derivatives(self, values: Array, jacobian: Array) -> tuple[Array, Array]:
        """Far from the optimum, Fisher's information overlooks bugs where the curve expects none, and overshoots."""
        weighted = jacobian * (0.4 * np.exp(values) + 0.6 * self.observed)[:, None]
        return -np.matvec(jacobian, self.observed), weighted @ jacobian.swapaxes(1, 2)


class ExactLikelihood(Likelihood):
    """The likelihood of failures at exact times: the product of the intensities there, times e^(−m(end))."""

    @staticmethod
    def condense(batch: Batch) -> Batch:
        return batch

    def values(self, curve: Curve, exact: bool = True) -> Array:
        """The log of each failure's density, times its gap so that the cost is on the grouped likelihood's scale."""
        density = curve.slope(self.edges[:, 1:]) * _inverse_end(curve.shape(self.edges[:, -1:]))
        return np.log(np.maximum(density * np.diff(self.edges), TINY))

    def derivatives(self, values: Array, jacobian: Array) -> tuple[Array, Array]:
        weighted = jacobian * self.observed[:, None]
        return -weighted.sum(axis=-1), np.vecdot(weighted[:, :, None], jacobian[:, None])

    def coarse(self, cells: int) -> Likelihood:
        """Always grouped: the exact likelihood of a flexible curve rises without limit on a spike at any failure."""
        return Likelihood(self.edges, self.observed, self.weights).coarse(cells)


def increments(curve: Curve, edges: Array, level: Array, counts: Array) -> Array:
    """The rise of `level` over each bin.

    Far out on a flat tail the subtraction leaves only rounding error, yet a straggler there weighs heavily on the
    likelihood. For those bins the slope is integrated instead.
    """
    gains = level[..., 1:] - level[..., :-1]
    lost = (gains < 1e-7 * level[..., :-1]) & (counts > 0)
    if lost.any():
        *curves, bins = np.nonzero(lost)
        start, end = edges[curves[-1], bins, None], edges[curves[-1], bins + 1, None]
        half = (end - start) / 2
        gains[lost] = np.vecdot(curve[tuple(curves)].slope(start + half * (1 + _GAUSS_NODES)) * half, _GAUSS_WEIGHTS)
    return gains


def _inverse_end(level: Array) -> Array:
    """NaN, which no search accepts, for a shape so small that its scale would overflow."""
    end = level[..., -1:]
    return np.where(end > 1e-280, 1 / end, np.nan)


def _shares(block: Block) -> Array:
    shares: Array = block.counts / np.maximum(block.counts.sum(axis=1, keepdims=True), TINY)
    return shares


_ESTIMATORS: dict[str, type[Estimator]] = {"mle": Likelihood, "lsq": LeastSquares}


def estimator_named(method: str, exact_times: bool = False) -> type[Estimator]:
    if method not in _ESTIMATORS:
        raise InputError(f"There is no method {method!r}. Choose mle (maximum likelihood) or lsq (least squares).")
    return ExactLikelihood if method == "mle" and exact_times else _ESTIMATORS[method]
