"""Washizaki, Honda and Fukazawa's evaluation: each period of a history, fitted by GSRM and by Goel-Okumoto."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bugcurve.models.curve import Array
from bugcurve.models.fitting import fit
from bugcurve.models.gsrm import GsrmFit, check_variant, fit_gsrm
from bugcurve.models.results import Fit, check_positive
from bugcurve.models.series import one_series

FIT_SPAN = 180.0
BASELINE = "goel-okumoto"


@dataclass(frozen=True)
class Prediction:
    """The release time that a model predicts from the start of a period."""

    model: str
    status: str
    predicted: float | None
    error_rate: float | None
    """Below 0 when the prediction was too early."""


@dataclass(frozen=True, eq=False)
class Period:
    name: str
    start: float
    times: Array
    """From the start of the period."""
    counts: Array
    ended: bool
    gsrm: GsrmFit
    baseline: Fit
    predictions: tuple[Prediction, ...]
    """GSRM's, then Goel-Okumoto's. Empty unless the period has ended and is longer than the fitting span."""

    @property
    def length(self) -> float:
        return float(self.times[-1])

    @property
    def found(self) -> float:
        return float(self.counts.sum())

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "start": self.start,
            "length": self.length,
            "ended": self.ended,
            "found": self.found,
            "fits": [self.gsrm.to_dict(), self.baseline.to_dict()],
            "predictions": [dict(vars(each)) for each in self.predictions],
        }


def error_rate(predicted: float, actual: float) -> float:
    return (predicted - actual) / actual


def study_periods(
    times: ArrayLike,
    counts: ArrayLike,
    starts: Mapping[str, float],
    model: str = "gsrm-1-2",
    fit_span: float = FIT_SPAN,
    seed: int = 0,
) -> list[Period]:
    """Each period runs from its time in `starts` to the next; the last has not ended. Both models use least squares."""
    check_variant(model)
    check_positive("fitting span", fit_span)
    ends, found = one_series(times, counts)
    ordered = sorted(starts.items(), key=lambda item: item[1])
    periods = []
    for (name, start), (_, stop) in pairwise([*ordered, ("", np.inf)]):
        inside = (ends > start) & (ends <= stop)
        if inside.any():
            own_times, own_counts, ended = ends[inside] - start, found[inside], stop <= ends[-1]
            predictions = _predictions(own_times, own_counts, model, fit_span) if ended else ()
            gsrm, baseline = (
                fit_gsrm(own_times, own_counts, model, seed=seed),
                fit(own_times, own_counts, BASELINE, "lsq"),
            )
            periods.append(Period(name, float(start), own_times, own_counts, bool(ended), gsrm, baseline, predictions))
    return periods


def _predictions(times: Array, counts: Array, model: str, fit_span: float) -> tuple[Prediction, ...]:
    early = times <= fit_span
    if early.all() or not early.any():
        return ()
    predictions = []
    for name in (model, BASELINE):
        fitted = fit(times[early], counts[early], name, "lsq")
        predicted = fitted.time_to_share()
        error = None if predicted is None else error_rate(predicted, float(times[-1]))
        predictions.append(Prediction(name, fitted.status.value, predicted, error))
    return tuple(predictions)
