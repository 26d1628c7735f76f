"""What a growth curve must define. The fitter supplies everything else."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

END = np.ones(())
"""The end of the observed span, in the time unit of every curve."""


class Range(NamedTuple):
    """Where to search for a shape parameter. Steps are even below `knee` and proportional above it."""

    low: float
    high: float
    knee: float = 1.0


RATE = Range(1e-6, 1e6)


def free_parameters(ranges: tuple[Range, ...]) -> int:
    """The scale, and each shape parameter that is not held."""
    return 1 + sum(each.low < each.high for each in ranges)


@dataclass(frozen=True)
class Curve(ABC):
    """A family of cumulative curves without their scale: m(t) = scale · (head_start + shape(t)).

    Time is in units of the observed span, which is why no fit depends on the user's time unit. The fields are the
    shape parameters. They are arrays that broadcast against `t`, so one instance can be a whole grid of curves.
    They need not be the paper's: each curve picks them so that its limiting cases lie at the end of one range.
    """

    name: ClassVar[str]
    ranges: ClassVar[tuple[Range, ...]]
    """One for each field."""
    starts: ClassVar[Array]
    """Candidate starting points, a row each."""
    searches: ClassVar[int] = 1
    """`starts` is cut into this many equal runs, and the best of each is searched from. More find rival optima."""
    has_total: ClassVar[bool] = True
    shows_growth: ClassVar[bool] = True
    """Whether a rate that is not falling says something of the data, rather than being the curve's nature."""
    per_user: ClassVar[tuple[str, ...]] = ()
    """The published parameters that are rates per user, for a model with users."""

    @abstractmethod
    def shape(self, t: Array) -> Array:
        """The rise from time 0 to `t`."""

    @abstractmethod
    def slope(self, t: Array) -> Array:
        """The derivative of `shape`."""

    @abstractmethod
    def published(self, scale: Array, span: Array) -> dict[str, Array]:
        """The parameters as the paper writes them, in the user's time unit."""

    def limit(self) -> Array:
        """What `shape` tends to."""
        return np.asarray(1.0 if self.has_total else np.inf)

    def head_start(self) -> Array:
        """Where the curve stands at time 0, as the paper writes it."""
        return np.zeros(())

    @classmethod
    def ranges_holding(cls, held: Mapping[str, float]) -> tuple[Range, ...]:
        """The ranges, with those of the named fields narrowed to one value."""
        return tuple(
            Range(held[field.name], held[field.name]) if field.name in held else full
            for field, full in zip(fields(cls), cls.ranges, strict=True)
        )

    def __getitem__(self, index: Any) -> "Curve":
        """Some of the curves, or the same ones with a new axis."""
        return type(self)(*(column[index] for column in vars(self).values()))


class Round(NamedTuple):
    """A stage in the thinning out of searches."""

    cells: int
    """The bins that the data are cut down to."""
    steps: int
    kept: int


class ManyOptima(Curve):
    """A curve so flexible that bursty counts give it dozens of local optima. It has a `start_grid` for `starts`."""

    rounds: ClassVar[tuple[Round, ...]]
    searches = 4
    """About how many are left for the full data."""
    kink: ClassVar[int | None] = None
    """Which field, if any, is a time at which the slope jumps."""

    @classmethod
    @abstractmethod
    def start_grid(cls, times: Array) -> tuple[Array, ...]:
        """Each field's candidate values, which broadcast to (runs, ..., series). The best of each run is searched from.

        `times` has a column for each series, of the times at which its counts change. What a field does not vary
        along is computed once, which is why the grid is not a list of rows.
        """


def open_grid(*axes: ArrayLike) -> tuple[Array, ...]:
    """The values given, each on an axis of its own, after one axis for the runs and before one for the series."""
    mesh = np.meshgrid(0.0, *(np.asarray(axis, dtype=float) for axis in axes), 0.0, indexing="ij", sparse=True)
    return tuple(mesh[1:-1])


def grid(*axes: ArrayLike) -> Array:
    """Every combination of the values given for each parameter, a row each."""
    mesh = np.meshgrid(*(np.asarray(axis, dtype=float) for axis in axes), indexing="ij")
    return np.stack(mesh, axis=-1).reshape(-1, len(axes))
