"""Ullah, Morisio and Vetrò's study: which curves fit (RQ1), which predict (RQ2), and if those go together (RQ3)."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bugcurve.errors import InputError
from bugcurve.models.curve import Array
from bugcurve.models.curves import GROWTH_CURVES
from bugcurve.models.fitting import fit_many
from bugcurve.models.results import Fit, Status, finite
from bugcurve.models.series import one_series

_FITTED = (Status.CONVERGED, Status.BOUNDARY)
_FEWEST_TRAINING_POINTS = 4
# Nested curves reach the same optimum, and then share first place.
_TIE = 1e-5


@dataclass(frozen=True, eq=False)
class DataSet:
    name: str
    group: str
    times: ArrayLike
    counts: ArrayLike
    exact_times: bool = False
    """Whether the bugs came exactly at `times`, as in a file of gaps between failures."""


@dataclass(frozen=True)
class Thresholds:
    """The paper's, but for `min_bugs`."""

    r2: float = 0.9
    ts: float = 0.1
    pre: float = 0.1
    train: float = 2 / 3
    """The share of each set's points that predictions are fitted on."""
    min_bugs: int = 10

    def __post_init__(self) -> None:
        for name, valid, rule in (
            ("r2", 0 <= self.r2 <= 1, "from 0 to 1"),
            ("ts", 0 < self.ts < np.inf, "above 0"),
            ("pre", 0 < self.pre < np.inf, "above 0"),
            ("train", 0 < self.train < 1, "between 0 and 1"),
            ("min_bugs", self.min_bugs >= 1, "at least 1"),
        ):
            if not valid:
                raise InputError(f"{name} must be {rule}, not {getattr(self, name)}.")

    def training_points(self, points: int) -> int:
        return min(int(points * self.train + 1e-9), points - 1)


@dataclass(frozen=True)
class Score:
    """One model on one set. A figure is None where the model did not fit: no growth, or too few points."""

    name: str
    group: str
    model: str
    status: str
    r2: float | None
    train_status: str
    train_r2: float | None
    ts: float | None
    """Theil's statistic over the whole span, as in RQ2."""
    ts_held_out: float | None
    """The same over the points left out of the fit, as in RQ3."""
    pre: float | None


@dataclass(frozen=True)
class Tally:
    """For one model in one group, how many sets pass each test."""

    group: str
    model: str
    sets: int
    fitted: int
    good_r2: int
    best_r2: int
    train_fitted: int
    good_ts: int
    best_ts: int
    good_pre: int
    best_pre: int
    good_r2_and_ts: int
    good_r2_and_pre: int


@dataclass(frozen=True)
class Comparison:
    method: str
    thresholds: Thresholds
    summary: tuple[Tally, ...]
    scores: tuple[Score, ...]
    skipped: tuple[dict[str, str], ...]
    """The `name`, `group` and `reason` of each set left out."""

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def theil(predicted: Array, actual: Array) -> float:
    return float(np.sqrt(np.sum((predicted - actual) ** 2) / np.sum(actual**2)))


def compare_models(
    sets: Sequence[DataSet],
    thresholds: Thresholds | None = None,
    models: Sequence[str] = GROWTH_CURVES,
    method: str = "lsq",
) -> Comparison:
    thresholds = thresholds or Thresholds()
    kept, skipped = [], []
    for each in sets:
        if reason := _reason_to_skip(each, thresholds):
            skipped.append({"name": each.name, "group": each.group, "reason": reason})
        else:
            kept.append(each)
    times, counts = [np.asarray(each.times) for each in kept], [np.asarray(each.counts) for each in kept]
    cuts = [thresholds.training_points(len(row)) for row in times]
    early_times, early_counts = ([row[:cut] for row, cut in zip(rows, cuts, strict=True)] for rows in (times, counts))

    by_set: list[list[Score]] = [[] for _ in kept]
    for model in dict.fromkeys(models):
        for exact in {each.exact_times for each in kept}:
            rows = [at for at, each in enumerate(kept) if each.exact_times == exact]
            whole, early = (
                fit_many([axes[at] for at in rows], [bugs[at] for at in rows], model, method, exact_times=exact)
                for axes, bugs in ((times, counts), (early_times, early_counts))
            )
            for at, whole_fit, early_fit in zip(rows, whole, early, strict=True):
                by_set[at].append(_score(kept[at], whole_fit, early_fit, cuts[at]))
    summary = tuple(_tallies(by_set, thresholds))
    return Comparison(method, thresholds, summary, tuple(score for row in by_set for score in row), tuple(skipped))


def _reason_to_skip(data: DataSet, thresholds: Thresholds) -> str | None:
    _, counts = one_series(data.times, data.counts)
    if counts.sum() < thresholds.min_bugs:
        return f"under {thresholds.min_bugs} bugs"
    return "too few intervals" if thresholds.training_points(len(counts)) < _FEWEST_TRAINING_POINTS else None


@np.errstate(all="ignore")
def _score(data: DataSet, whole: Fit, early: Fit, cut: int) -> Score:
    predicted, actual = early.mean(data.times), np.cumsum(data.counts, dtype=float)
    figures = {
        "train_r2": early.r2,
        "ts": theil(predicted, actual),
        "ts_held_out": theil(predicted[cut:], actual[cut:]),
        "pre": 1 - actual[-1] / predicted[-1],
    }
    return Score(
        name=data.name,
        group=data.group,
        model=whole.model,
        status=whole.status.value,
        r2=finite(whole.r2) if whole.status in _FITTED else None,
        train_status=early.status.value,
        **{name: finite(value) if early.status in _FITTED else None for name, value in figures.items()},
    )


def _tallies(by_set: list[list[Score]], limits: Thresholds) -> Iterator[Tally]:
    groups = defaultdict(list)
    for scores in by_set:
        groups[scores[0].group].append(scores)
    for group, rows in groups.items():
        yield from _group_tallies(group, rows, limits)


def _group_tallies(group: str, rows: list[list[Score]], limits: Thresholds) -> Iterator[Tally]:
    def table(figure: Callable[[Score], object]) -> Array:
        """A row for each set and a column for each model. None becomes NaN, which passes no test."""
        return np.array([[figure(score) for score in row] for row in rows], dtype=float)

    def is_least(values: Array) -> Any:
        return values <= np.fmin.reduce(values, axis=1, keepdims=True) + _TIE

    r2, ts, pre = table(lambda score: score.r2), table(lambda score: score.ts), abs(table(lambda score: score.pre))
    trusted = table(lambda score: score.train_r2) >= limits.r2
    tests = {
        "fitted": table(lambda score: score.status in _FITTED),
        "good_r2": r2 >= limits.r2,
        "best_r2": is_least(-r2),
        "train_fitted": table(lambda score: score.train_status in _FITTED),
        "good_ts": ts < limits.ts,
        "best_ts": is_least(ts),
        "good_pre": pre <= limits.pre,
        "best_pre": is_least(pre),
        "good_r2_and_ts": trusted & (table(lambda score: score.ts_held_out) < limits.ts),
        "good_r2_and_pre": trusted & (pre <= limits.pre),
    }
    for at, score in enumerate(rows[0]):
        yield Tally(group, score.model, len(rows), **{name: int(passed[:, at].sum()) for name, passed in tests.items()})
