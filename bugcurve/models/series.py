"""Checks series of counts, and packs them into rectangles that NumPy can work on at once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bugcurve.errors import InputError
from bugcurve.models.curve import Array

Rows = NDArray[np.intp]
ManySeries = ArrayLike | Sequence[ArrayLike]

# Large enough to hide the cost of a NumPy call, small enough for the temporaries to stay in the cache.
_BLOCK_CELLS = 8192
_MAX_COUNT = 1e15


@dataclass(frozen=True)
class Block:
    """Series of similar length, a row each, padded at the end with empty bins of no width."""

    rows: Rows
    """Where each series stands in its batch."""
    edges: Array
    """0, then the end of each bin as a share of the span."""
    counts: Array
    real: NDArray[np.bool_]
    """False for padding."""


@dataclass(frozen=True)
class Batch:
    """Any number of series, laid end to end."""

    times: Array
    counts: Array
    lengths: Rows
    exact_times: bool = False
    """Whether the bugs came exactly at `times`, and not during the intervals that end there."""

    def __getitem__(self, index: int | slice) -> "Batch":
        """Some of the series."""
        lengths, ends = np.atleast_1d(self.lengths[index], self.ends[index])
        cells = np.repeat(ends - np.cumsum(lengths), lengths) + np.arange(lengths.sum())
        return Batch(self.times[cells], self.counts[cells], lengths, self.exact_times)

    @property
    def ends(self) -> Rows:
        return np.cumsum(self.lengths)

    @property
    def spans(self) -> Array:
        return self.times[self.ends - 1]

    def without_empty_runs(self) -> "Batch":
        """Each run of empty bins as one bin, which leaves the likelihood as it was."""
        ends = self.ends
        keep = self.counts > 0
        keep[:-1] |= self.counts[1:] > 0
        keep[ends - 1] = True
        return Batch(self.times[keep], self.counts[keep], np.add.reduceat(keep, ends - self.lengths, dtype=np.intp))

    def blocks(self, copies: int = 1) -> Iterator[Block]:
        """Every series once, in blocks that stay small when each row is repeated `copies` times."""
        ends = self.ends
        waiting = np.argsort(-self.lengths, kind="stable")
        while waiting.size:
            width = self.lengths[waiting[0]]
            rows, waiting = np.split(waiting, [max(1, _BLOCK_CELLS // (width * copies))])
            last = ends[rows, None] - 1
            cells = last + 1 - self.lengths[rows, None] + np.arange(width)
            real = cells <= last
            cells = np.minimum(cells, last)
            edges = np.zeros((len(rows), width + 1))
            edges[:, 1:] = self.times[cells] / self.times[last]
            yield Block(rows, edges, self.counts[cells] * real, real)


def cell_numbers(ends: Array, shares: Array, cells: int) -> Rows:
    """For each bin of each row, which of so many cells it joins. Cells are narrow early on and where bugs are dense."""
    beside = np.zeros_like(shares)
    beside[:, 1:] += shares[:, :-1]
    beside[:, :-1] += shares[:, 1:]
    lengths = shares + beside / 2 + np.diff(np.sqrt(ends), prepend=0)
    for _ in range(3):  # A bin fills one cell at the most, and leaves the others to its neighbours.
        lengths = np.minimum(lengths * (cells / lengths.sum(axis=1, keepdims=True)), 1)
    lengths[ends[:, cells - 1] == ends[:, -1]] = 1  # Only its padding makes such a row too long.
    return np.clip(np.ceil(np.cumsum(lengths, axis=1) - 1e-9).astype(np.intp) - 1, 0, cells - 1)


def cell_sums(cell: Rows, values: Array, cells: int) -> Array:
    """The sum of `values` in each cell of each row."""
    flat = cell + cells * np.arange(len(cell))[:, None]
    return np.asarray(np.bincount(flat.ravel(), values.ravel(), len(cell) * cells), dtype=float).reshape(-1, cells)


def batch_of(times: ManySeries, counts: ManySeries, exact_times: bool = False) -> Batch:
    """`counts` holds a series a row; `times` is one axis for all of them, or an axis for each."""
    flat_counts, lengths = _flatten(counts, "counts")
    if _is_one_axis(times):
        axis = _numbers(times, "times")
        flat_times, time_lengths = np.tile(axis, len(lengths)), np.full(len(lengths), len(axis))
    else:
        flat_times, time_lengths = _flatten(times, "times")
    if len(time_lengths) != len(lengths):
        raise InputError(f"There are {len(time_lengths)} time axes for {len(lengths)} series: give one, or one each.")
    batch = Batch(flat_times, flat_counts, lengths, exact_times)
    _refuse(batch, time_lengths != lengths, "Times and counts differ in length: give one count for each time")
    _refuse(batch, lengths == 0, "The series is empty: give at least one time and its count")
    _check_values(batch)
    return batch


def one_series(times: ArrayLike, counts: ArrayLike) -> tuple[Array, Array]:
    """The checked arrays of a single series."""
    batch = batch_of([times], [counts])
    return batch.times, batch.counts


def _check_values(batch: Batch) -> None:
    firsts = batch.ends - batch.lengths
    previous = np.roll(batch.times, 1)
    previous[firsts] = 0
    for valid, message in (
        (
            np.isfinite(batch.times) & (batch.times > previous),
            "Times must be finite, above 0 and increasing: each is the end of an interval, and the first starts at 0",
        ),
        (
            (batch.counts >= 0) & (batch.counts <= _MAX_COUNT),
            f"Counts must be numbers from 0 to {_MAX_COUNT:g}: each is the number of bugs in one interval",
        ),
    ):
        if not valid.all():
            _refuse(batch, ~np.logical_and.reduceat(valid, firsts), message)


def _refuse(batch: Batch, faulty: NDArray[np.bool_], message: str) -> None:
    if faulty.any():
        where = f" (row {faulty.argmax()})" if len(batch.lengths) > 1 else ""
        raise InputError(f"{message}{where}.")


def _is_one_axis(times: Any) -> bool:
    return np.iterable(times) and np.ndim(next(iter(getattr(times, "values", times)), [])) == 0


def _flatten(series: Any, what: str) -> tuple[Array, Rows]:
    if getattr(series, "ndim", None) == 2:
        table = np.asarray(series)
        return _numbers(table.ravel(), what), np.full(len(table), table.shape[1])
    if not np.iterable(series):
        raise InputError(f"The {what} must be a list of series, each a list of numbers.")
    rows = [_numbers(row, what) for row in series]
    return np.concatenate(rows or [np.empty(0)]), np.array([len(row) for row in rows], dtype=np.intp)


def _numbers(values: Any, what: str) -> Array:
    try:
        given = np.asarray(values)
        numbers = given.astype(float, copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"The {what} must be numbers: {error}.") from error
    if given.dtype.kind in "mM":
        raise InputError(f"The {what} must be numbers, not dates: give the time since the start, in any unit.")
    if numbers.ndim != 1:
        raise InputError(
            f"The {what} of a series must be a flat list. `fit` takes one series, `fit_many` a list of them."
        )
    return numbers
