"""Why `forecast --check` fails."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from bugcurve.common.formatting import counted
from bugcurve.errors import InputError
from bugcurve.forecast.documents import Forecast
from bugcurve.records import DataWarning
from bugcurve.reports.health import Health
from bugcurve.reports.phrases import subject

# Listed this way round so that a new warning fails a strict gate until someone decides that it need not.
_HARMLESS = {
    *("column_guessed", "dates_as_numbers", "encoding_guessed", "no_keys", "repeats_merged", "sheet_chosen"),
    *("times_without_offset", "published_late", "renamed", "unencrypted_token", "versions_are_stated"),
    # These concern past days or other releases. A release that they do concern has no verdict.
    *("undated_release", "undated_releases", "undated_tag", "unlisted_versions"),
    *("history_refused", "history_incomplete"),
}


@dataclass(frozen=True)
class Gate:
    strict: bool = False
    max_age: int | None = None

    def __post_init__(self) -> None:
        if self.max_age is not None and self.max_age < 0:
            raise InputError(f"--max-age is a number of days, 0 or more, not {self.max_age}.")

    def objections(
        self, forecasts: Sequence[Forecast], warnings: Sequence[DataWarning], health: Health
    ) -> Iterator[str]:
        """`warnings` are all that go with the forecasts."""
        if not forecasts:
            yield "there is no release to judge"
        for each in forecasts:
            if each.readiness.verdict != "ready":
                yield f"{subject(each)}: {each.label.lower()}"
        if self.strict and (codes := sorted({warning.code for warning in warnings} - _HARMLESS)):
            yield f"--strict allows no warning that casts doubt on a verdict ({', '.join(codes)})"
        freshness = health.synced_freshness
        if self.max_age is not None and freshness and freshness.age_days > self.max_age:
            yield f"the data is {counted(freshness.age_days, 'day')} old, and --max-age allows {self.max_age}"


def failure_warnings(health: Health) -> tuple[DataWarning, ...]:
    if not (failure := health.failure):
        return ()
    message = (
        f"The last {failure.step} failed, so this rests on the data stored until {health.synced_until}. "
        f"The error was: {failure.message}"
    )
    return (DataWarning(f"{failure.step}_failed", message),)
