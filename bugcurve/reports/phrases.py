"""Figures, days and verdicts as a release manager reads them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from bugcurve.common.formatting import chance, percent, risk, visible
from bugcurve.forecast.documents import BugCount, Check, Forecast, in_check_order
from bugcurve.records import DataWarning

_MODELS = {
    "level": "Level rate",
    "rising": "Rising rate",
    "delayed-s": "Delayed S-shaped",
    "inflection-s": "Inflection S-shaped",
    "generalized-goel": "Generalized Goel",
    "yamada-exponential": "Yamada exponential",
}
_SHORT_WARNINGS = {
    "bulk_import": "many bugs came in on one day",
    "closed_only": "only closed bugs count",
    "lapsed_label": "few new issues are marked as bugs",
    "mostly_unversioned": "most bugs name no version",
    "planned_far_ahead": "it is not due for months",
    "recent_label": "the bug label is new",
    "tracker_quiet": "the whole tracker has gone quiet",
}
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")  # whatever the locale


@dataclass(frozen=True)
class Chance:
    """The one chance that a release's verdict leads with. It is never shown without `of`."""

    figure: str
    of: str
    needed: str

    def __str__(self) -> str:
        return f"{self.figure} {self.of}"


def leading_chance(forecast: Forecast) -> Chance | None:
    readiness = forecast.readiness
    if readiness.verdict == "unknown":
        return None
    if forecast.shipping and (rough := forecast.shipping.rough_start):
        return Chance(risk(rough.probability), "of a rough start", f"the limit is {percent(1 - readiness.confidence)}")
    if forecast.stage == "released" and readiness.probability is not None:
        return Chance(chance(readiness.probability), "it has settled", f"{percent(readiness.confidence)} is needed")
    return None


def day(value: date | str) -> str:
    value = date.fromisoformat(value) if isinstance(value, str) else value
    return f"{value.day}\u00a0{_MONTHS[value.month - 1]}\u00a0{value.year}"


def number(value: float) -> str:
    return f"{value:,.0f}"


def probably(bugs: BugCount) -> str:
    return f"probably {number(bugs.low)}" + (f" to {number(bugs.high)}" if bugs.high > bugs.low else "")


def subject(forecast: Forecast) -> str:
    """A window is named for the release that opened it, but its verdict is on the work since."""
    return (
        f"Next after {forecast.release}" if forecast.stage == "current" and forecast.released_on else forecast.release
    )


def stage(forecast: Forecast) -> str:
    return forecast.stage + (f" about {forecast.released_on} (estimated)" if forecast.date_is_estimate else "")


def main_reasons(forecast: Forecast) -> str:
    """The headline without its verdict."""
    return forecast.headline.partition(": ")[2]


def other_reasons(forecast: Forecast) -> list[str]:
    """Those that neither the headline nor a check says."""
    said = {check.summary for check in forecast.readiness.checks}
    return [each for each in forecast.readiness.reasons if each not in said and each[1:-1] not in forecast.headline]


def checks(forecast: Forecast) -> list[Check]:
    return in_check_order(forecast.readiness.checks)


def check_name(name: str) -> str:
    return name.replace("_", " ")


def check_result(check: Check) -> str:
    if check.passed is None:
        return "cannot see" if check.name in ("start", "planned_work") else "no target"
    return "met" if check.passed else "not met"


def short_warnings(forecast: Forecast, said: Collection[DataWarning]) -> list[str]:
    """Its warnings in a few words, so that a list of verdicts shows none without its caveat."""
    own = (warning.code for warning in forecast.warnings if warning not in said and warning.code != "stale_sync")
    return [*dict.fromkeys(_SHORT_WARNINGS.get(code, "see its warnings") for code in own)]


def warning_messages(forecasts: Sequence[Forecast], of_project: Sequence[DataWarning] = ()) -> Iterator[str]:
    """Each once, naming the releases unless it concerns them all."""
    for warning in dict.fromkeys([*of_project, *(warning for each in forecasts for warning in each.warnings)]):
        names = [visible(each.release) for each in forecasts if warning in each.warnings]
        yield f"{', '.join(names)}: {warning.message}" if 0 < len(names) < len(forecasts) else warning.message


def model_name(model: str) -> str:
    return _MODELS.get(model) or model.title()
