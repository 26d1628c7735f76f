"""Reliability growth models. Arrays in, results out."""

from bugcurve.models.curve import Curve
from bugcurve.models.curves import BASS_CURVES, CURVES, GROWTH_CURVES, GSRM_VARIANTS
from bugcurve.models.fitting import fit, fit_many
from bugcurve.models.results import Fit, Fits, Status
from bugcurve.models.trend import Trend, laplace_trend

__all__ = [
    "BASS_CURVES",
    "CURVES",
    "GROWTH_CURVES",
    "GSRM_VARIANTS",
    "Curve",
    "Fit",
    "Fits",
    "Status",
    "Trend",
    "fit",
    "fit_many",
    "laplace_trend",
]
