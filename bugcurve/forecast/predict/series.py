"""A forecast from nothing but a series of counts."""

import math
from numbers import Real

from numpy.typing import ArrayLike

from bugcurve.errors import InputError
from bugcurve.forecast.documents import CountsForecast, ModelWeight
from bugcurve.forecast.predict import constants
from bugcurve.forecast.predict.distribution import distribution_from, named_quantiles
from bugcurve.forecast.predict.inputs import SERIES_SPAN, series_inputs
from bugcurve.models.series import one_series

_FARTHEST = 1000  # spans
_LONGEST_FIRST = 10  # times the other intervals together
_LEAST_YEAR = 1900


def forecast_counts(times: ArrayLike, counts: ArrayLike, horizon: float) -> CountsForecast:
    """The bugs to come within `horizon` of the last time, in any time unit.

    `counts[i]` bugs arrived in the interval ending at `times[i]`; the first interval starts at 0.
    """
    ends, found = one_series(times, counts)
    if len(ends) > 1 and ends[0] > max(_LEAST_YEAR, _LONGEST_FIRST * (ends[-1] - ends[0])):
        raise InputError(
            f"The first interval would run from 0 to {ends[0]:g}, far longer than all the rest. "
            "Count the times from the start of the series, not as years or timestamps."
        )
    spans = float(horizon) / ends[-1] if isinstance(horizon, Real) else math.nan
    if not 0 <= spans <= _FARTHEST:
        raise InputError(
            f"The horizon must be a number from 0 to {_FARTHEST} times the series' length, in the unit of "
            f"the times, not {horizon!r}."
        )
    inputs, posterior = series_inputs(ends, found)
    return CountsForecast(
        quantiles=named_quantiles(distribution_from(inputs, constants.SERIES).quantiles([spans * SERIES_SPAN])[0]),
        horizon=float(horizon),
        models=tuple(ModelWeight(model=model, weight=weight) for model, weight in posterior.model_weights().items()),
    )
