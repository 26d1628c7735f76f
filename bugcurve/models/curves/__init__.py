"""The registry of curves. A new model is one file in this package and one line here."""

from pkgutil import resolve_name

from bugcurve.errors import InputError, did_you_mean
from bugcurve.models.curve import Curve

# Each curve's module and class, and its family. Outside these three families a curve is fitted only when named.
_REGISTRY = {
    "musa_okumoto:MusaOkumoto": "growth",
    "goel_okumoto:GoelOkumoto": "growth",
    "delayed_s:DelayedS": "growth",
    "inflection_s:InflectionS": "growth",
    "generalized_goel:GeneralizedGoel": "growth",
    "gompertz:Gompertz": "growth",
    "logistic:Logistic": "growth",
    "yamada_exponential:YamadaExponential": "growth",
    "bass_1:Bass1": "bass",
    "bass_2:Bass2": "bass",
    "bass_3:Bass3": "bass",
    "bass_4:Bass4": "bass",
    "bass_5:Bass5": "bass",
    "gsrm:ConstantGrowth": "gsrm",
    "gsrm:SteppedGrowth": "gsrm",
    "gsrm:RisingGrowth": "gsrm",
}
_FAMILY: dict[type[Curve], str] = {resolve_name(f"{__name__}.{path}"): family for path, family in _REGISTRY.items()}


def _names(curve: type[Curve]) -> list[str]:
    # GSRM's three kinds of noise leave the mean curve as it is.
    return [f"{curve.name}-{noise}" for noise in (1, 2, 3)] if _FAMILY[curve] == "gsrm" else [curve.name]


CURVES = {name: curve for curve in _FAMILY for name in _names(curve)}
GROWTH_CURVES, BASS_CURVES, GSRM_VARIANTS = (
    tuple(name for name, curve in CURVES.items() if _FAMILY[curve] == family) for family in ("growth", "bass", "gsrm")
)


def curve_named(name: str) -> type[Curve]:
    if name not in CURVES:
        raise InputError(f"There is no model {name!r}.{did_you_mean(name, CURVES)} Choose from {', '.join(CURVES)}.")
    return CURVES[name]
