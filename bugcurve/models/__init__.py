"""Reliability growth models. Arrays in, results out."""

from bugcurve.models.curve import Curve
from bugcurve.models.curves import CURVES, GROWTH_CURVES
from bugcurve.models.fitting import fit, fit_many
from bugcurve.models.results import Fit, Fits, Status
from bugcurve.models.trend import Trend, laplace_trend

__all__ = ["CURVES", "GROWTH_CURVES", "Curve", "Fit", "Fits", "Status", "Trend", "fit", "fit_many", "laplace_trend"]
