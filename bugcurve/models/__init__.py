"""Reliability growth models and the studies of them. Arrays in, results out."""

from bugcurve.models.changepoints import change_points
from bugcurve.models.comparison import DataSet, Thresholds, compare_models
from bugcurve.models.curve import Curve
from bugcurve.models.curves import BASS_CURVES, CURVES, GROWTH_CURVES, GSRM_VARIANTS
from bugcurve.models.fitting import fit, fit_many
from bugcurve.models.gsrm import fit_gsrm
from bugcurve.models.release_time import study_periods
from bugcurve.models.results import Fit, Fits, Status
from bugcurve.models.survival import package_survival
from bugcurve.models.trend import Trend, laplace_trend

__all__ = [
    "BASS_CURVES",
    "CURVES",
    "GROWTH_CURVES",
    "GSRM_VARIANTS",
    "Curve",
    "DataSet",
    "Fit",
    "Fits",
    "Status",
    "Thresholds",
    "Trend",
    "change_points",
    "compare_models",
    "fit",
    "fit_gsrm",
    "fit_many",
    "laplace_trend",
    "package_survival",
    "study_periods",
]
