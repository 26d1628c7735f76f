"""Figures, days and verdicts as a release manager reads them."""

from datetime import date

from bugcurve.forecast.documents import BugCount, Forecast

VERDICTS = {"ready": "Ready", "not_ready": "Not ready", "unknown": "Can’t tell"}

_MODELS = {
    "level": "No growth: a level rate",
    "rising": "No growth: a rising rate",
    "delayed-s": "Delayed S-shaped",
    "inflection-s": "Inflection S-shaped",
    "generalized-goel": "Generalized Goel",
    "yamada-exponential": "Yamada exponential",
}
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")  # whatever the locale


def day(value: date | str) -> str:
    value = date.fromisoformat(value) if isinstance(value, str) else value
    return f"{value.day}\u00a0{_MONTHS[value.month - 1]}\u00a0{value.year}"


def number(value: float) -> str:
    return f"{value:,.0f}"


def counted(value: float, noun: str) -> str:
    return f"{number(value)} {noun}" + ("" if round(value) == 1 else "s")


def percent(share: float) -> str:
    return f"{share:.0%}"


def chance(probability: float) -> str:
    """Rounded down, so that a chance just short of its target does not seem to reach it; and never certain."""
    whole = int(round(probability * 100, 6))
    return "<1%" if whole < 1 else ">99%" if probability > 0.99 else f"{whole}%"


def probably(bugs: BugCount) -> str:
    return f"probably {number(bugs.low)}" + (f" to {number(bugs.high)}" if bugs.high > bugs.low else "")


def main_reasons(forecast: Forecast) -> str:
    """The headline without its verdict."""
    return forecast.headline.partition(": ")[2]


def model_name(model: str) -> str:
    return _MODELS.get(model) or model.title()
