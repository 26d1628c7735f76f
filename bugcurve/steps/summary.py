"""A run or a backfill in a few words, alike on the terminal and in Prefect."""

from collections import Counter

from bugcurve.forecast.documents import Forecast
from bugcurve.forecast.wording import chance
from bugcurve.reports import words
from bugcurve.steps.backfill import BackfillResult
from bugcurve.steps.nightly import ProjectOutcome, RunResult

HEADERS = ("Project", "Release", "Stage", "Verdict", "Chance", "Found", "Open", "To come", "Ready")

Row = tuple[str | int | None, ...]


def verdict_rows(result: RunResult) -> list[Row]:
    """Newest release first. A project without forecasts has a row too, so that it is not overlooked."""
    rows: list[Row] = []
    for outcome in result.projects:
        rows += [_row(forecast) for forecast in reversed(outcome.forecasts)]
        if not outcome.forecasts:
            rows.append((outcome.project, None, None, "failed" if outcome.error else "no forecast", *[None] * 5))
    return rows


def _row(forecast: Forecast) -> Row:
    readiness, new_bugs = forecast.readiness, forecast.new_bugs
    is_stale = forecast.freshness is not None and forecast.freshness.stale
    return (
        forecast.project,
        forecast.release,
        forecast.stage,
        "unknown: stale" if is_stale else readiness.verdict.replace("_", " "),
        None if readiness.probability is None else chance(readiness.probability),
        forecast.found,
        forecast.open,
        f"{new_bugs.low:,}–{new_bugs.high:,}",
        readiness.ready_date.median.isoformat() if readiness.ready_date else None,
    )


def legend(result: RunResult) -> str | None:
    horizons = sorted({forecast.horizon_days for outcome in result.projects for forecast in outcome.forecasts})
    if not horizons:
        return None
    days = " or ".join(map(str, horizons))
    return f"To come: a 90% range for the new bugs in {days} days. Ready: the likely day, if one is in sight."


def outcome_sentence(outcome: ProjectOutcome) -> str:
    tally = Counter(forecast.readiness.verdict.replace("_", " ") for forecast in outcome.forecasts)
    verdicts = ", ".join(f"{count} {verdict}" for verdict, count in sorted(tally.items())) or "no forecast"
    missed = f"; caught up {words.counted(outcome.days_caught_up, 'missed day')}" if outcome.days_caught_up else ""
    return f"{outcome.project} as of {outcome.as_of}: {verdicts}{missed}."


def backfill_sentences(result: BackfillResult) -> list[str]:
    made = f"{words.counted(result.forecasts, 'forecast')} for {words.counted(result.days_forecast, 'day')}"
    sentences = [f"{result.project}, {result.first_day} to {result.last_day}: stored {made}."]
    if result.days_done_before:
        sentences.append(f"Passed over {words.counted(result.days_done_before, 'day')} done before.")
    if result.days_issued:
        kept = words.counted(result.days_issued, "day")
        sentences.append(f"Kept {kept} with forecasts that were really issued; --replace would replace them.")
    return sentences
