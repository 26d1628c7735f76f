"""The registry of curves. A new model is one file in this package and one line here."""

from bugcurve.errors import InputError, did_you_mean
from bugcurve.models.curve import Curve
from bugcurve.models.curves.delayed_s import DelayedS
from bugcurve.models.curves.generalized_goel import GeneralizedGoel
from bugcurve.models.curves.goel_okumoto import GoelOkumoto
from bugcurve.models.curves.gompertz import Gompertz
from bugcurve.models.curves.inflection_s import InflectionS
from bugcurve.models.curves.logistic import Logistic
from bugcurve.models.curves.musa_okumoto import MusaOkumoto
from bugcurve.models.curves.yamada_exponential import YamadaExponential

_GROWTH: tuple[type[Curve], ...] = (
    MusaOkumoto,
    GoelOkumoto,
    DelayedS,
    InflectionS,
    GeneralizedGoel,
    Gompertz,
    Logistic,
    YamadaExponential,
)

CURVES = {curve.name: curve for curve in _GROWTH}
GROWTH_CURVES = tuple(curve.name for curve in _GROWTH)
"""The names of the eight curves that Ullah, Morisio and Vetrò compare."""


def curve_named(name: str) -> type[Curve]:
    if name not in CURVES:
        raise InputError(f"There is no model {name!r}.{did_you_mean(name, CURVES)} Choose from {', '.join(CURVES)}.")
    return CURVES[name]
