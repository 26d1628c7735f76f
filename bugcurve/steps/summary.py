"""A run or a backfill in a few words, alike on the terminal and in Prefect."""

from collections import Counter

from bugcurve.common.formatting import counted
from bugcurve.reports import phrases
from bugcurve.reports.highlights import highlights, in_reading_order
from bugcurve.steps.backfill import BackfillResult
from bugcurve.steps.nightly import ProjectOutcome, RunResult

HEADERS = ("Release", "Stage", "Verdict", "Failing", "Chance", "Found", "Blockers", "To come", "Ready")


def verdict_rows(outcome: ProjectOutcome) -> list[tuple[str | int | None, ...]]:
    return [
        (
            phrases.subject(forecast),
            phrases.stage(forecast),
            forecast.label.lower(),
            ", ".join(map(phrases.check_name, forecast.readiness.failing)) or None,
            str(chance) if (chance := phrases.leading_chance(forecast)) else None,
            forecast.found,
            forecast.open_blockers,
            f"{forecast.new_bugs.low:,}–{forecast.new_bugs.high:,}",
            forecast.readiness.ready_date.median.isoformat() if forecast.readiness.ready_date else None,
        )
        for forecast in in_reading_order(outcome.forecasts)
    ]


def first_lines(outcome: ProjectOutcome) -> list[str]:
    """The next release and the version to run, to stand above the table."""
    return [f"{heading}: {line}" for heading, line in highlights(outcome.forecasts).lines() if not outcome.stale]


def warnings(outcome: ProjectOutcome) -> list[str]:
    """The releases' too, so that no verdict in the table stands without its caveat."""
    return [*phrases.warning_messages(outcome.forecasts, outcome.warnings)]


def legend(result: RunResult) -> list[str]:
    horizons = {(f.horizon_days, f.stage == "released") for outcome in result.projects for f in outcome.forecasts}
    spans = [
        f"{days} days" + (" (released)" if shipped and len(horizons) > 1 else "") for days, shipped in sorted(horizons)
    ]
    if not spans:
        return []
    return [
        "Rough start: far more bugs than usual in the first 90 days after shipping.",
        f"To come: a 90% range for the new bugs in {' or '.join(spans)}.",
        "Ready: the likely day, if one is in sight. The report gives the reasons.",
    ]


def outcome_sentence(outcome: ProjectOutcome) -> str:
    if outcome.as_of is None:
        return f"{outcome.project}: failed."
    tally = Counter(forecast.label.lower() for forecast in outcome.forecasts)
    verdicts = ", ".join(f"{count} {verdict}" for verdict, count in sorted(tally.items())) or "no forecast"
    clauses = [
        f"{outcome.project} as of {outcome.as_of}: {verdicts}",
        "the data is stale" if outcome.stale else "",
        "the run failed" if outcome.error else "",
        f"caught up {counted(outcome.days_caught_up, 'missed day')}" if outcome.days_caught_up else "",
    ]
    return f"{'; '.join(filter(None, clauses))}."


def backfill_sentences(result: BackfillResult) -> list[str]:
    made = f"{counted(result.forecasts_stored, 'forecast')} for {counted(result.days_forecast, 'day')}"
    span = f"{result.project}, {result.first_day} to {result.last_day}"
    sentences = [f"{span}: stored {made}." if result.days_forecast else f"{span}: nothing was left to do."]
    if result.days_done_before:
        sentences.append(f"Passed over {counted(result.days_done_before, 'day')} done before.")
    if result.days_issued:
        kept = counted(result.days_issued, "day")
        sentences.append(f"Kept {kept} with forecasts that were really issued; --replace would replace them.")
    return sentences
