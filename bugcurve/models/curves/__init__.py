"""The registry of curves. A new model is one file in this package and one line here."""

from bugcurve.errors import InputError, did_you_mean
from bugcurve.models.curve import Curve
from bugcurve.models.curves.bass_1 import Bass1
from bugcurve.models.curves.bass_2 import Bass2
from bugcurve.models.curves.bass_3 import Bass3
from bugcurve.models.curves.bass_4 import Bass4
from bugcurve.models.curves.bass_5 import Bass5
from bugcurve.models.curves.delayed_s import DelayedS
from bugcurve.models.curves.generalized_goel import GeneralizedGoel
from bugcurve.models.curves.goel_okumoto import GoelOkumoto
from bugcurve.models.curves.gompertz import Gompertz
from bugcurve.models.curves.gsrm import ConstantGrowth, RisingGrowth, SteppedGrowth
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
_BASS: tuple[type[Curve], ...] = (Bass1, Bass2, Bass3, Bass4, Bass5)
_DRIFTS: tuple[type[Curve], ...] = (ConstantGrowth, SteppedGrowth, RisingGrowth)
# The three kinds of noise leave the mean curve as it is.
_GSRM = {f"{drift.name}-{noise}": drift for drift in _DRIFTS for noise in (1, 2, 3)}

CURVES = {curve.name: curve for curve in (*_GROWTH, *_BASS)} | _GSRM
GROWTH_CURVES = tuple(curve.name for curve in _GROWTH)
"""The names of the eight curves that Ullah, Morisio and Vetrò compare."""
BASS_CURVES = tuple(curve.name for curve in _BASS)
GSRM_VARIANTS = tuple(_GSRM)


def curve_named(name: str) -> type[Curve]:
    if name not in CURVES:
        raise InputError(f"There is no model {name!r}.{did_you_mean(name, CURVES)} Choose from {', '.join(CURVES)}.")
    return CURVES[name]
