from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from bugcurve.cli import terminal
from bugcurve.cli.options import AsOfOption, ConfigOption, JsonOption, ProjectArgument, open_workspace
from bugcurve.wording import chance, counted

if TYPE_CHECKING:
    from bugcurve.forecast.documents import BugCount, Forecast, PapersAnswer

NOT_READY = 3
_STYLES = {"ready": "bold green", "not_ready": "bold red", "unknown": "bold yellow"}


def forecast(
    project: ProjectArgument,
    release: Annotated[
        str | None, typer.Option(metavar="NAME", help="One release, in detail. By default, all current ones.")
    ] = None,
    as_of: AsOfOption = None,
    horizon: Annotated[
        int | None,
        typer.Option(metavar="DAYS", help="How far ahead to count new bugs. By default 90 if released, else 30."),
    ] = None,
    check: Annotated[bool, typer.Option("--check", help="Exit 3 unless every release shown is ready.")] = False,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Say whether a release is ready, and how many bugs are still to come.

    Example: bugcurve forecast zookeeper --release 3.4.5 --check
    """
    from bugcurve.days import day_or_none
    from bugcurve.defects import project_notices
    from bugcurve.reports.words import warning_messages

    with open_workspace(config) as workspace:
        if release is None:
            forecasts = workspace.forecasts(project, as_of, horizon)
        else:
            forecasts = [workspace.forecast(project, release, as_of, horizon)]
        observation = workspace.project(project).observation()
        view = observation.view(day_or_none(as_of))
    for message in warning_messages(forecasts):
        terminal.warn(message)
    if as_of is not None or not forecasts:  # a past day's document leaves out how today's data was read
        for notice in observation.notices:
            terminal.warn(notice.message)
    if not forecasts:
        for notice in project_notices(view):
            terminal.warn(notice.message)
        terminal.warn(f"{project} has no current release with bugs on {view.day}. Name one with --release.")
    if as_json:
        terminal.print_json([each.to_dict() for each in forecasts] if release is None else forecasts[0].to_dict())
    elif release is not None:
        _print_one(forecasts[0])
    elif forecasts:
        _print_many(forecasts)
    if check and {each.readiness.verdict for each in forecasts} != {"ready"}:
        raise typer.Exit(NOT_READY)


def _print_many(forecasts: Sequence["Forecast"]) -> None:
    from bugcurve.reports.words import main_reasons, subject

    terminal.say(f"{forecasts[0].project} {_dated(forecasts[0])}\n", "bold")
    rows = [
        (
            subject(each),
            each.stage,
            each.readiness.verdict.replace("_", " "),
            None if each.readiness.probability is None else chance(each.readiness.probability),
            each.found,
            each.open,
            f"{_range(each.new_bugs)} in {each.horizon_days} d",
            main_reasons(each),
        )
        for each in forecasts
    ]
    terminal.print_table(("Release", "Stage", "Verdict", "Chance", "Found", "Open", "New bugs (90%)", "Why"), rows)


def _print_one(result: "Forecast") -> None:
    from bugcurve.reports.words import subject

    readiness = result.readiness
    terminal.say(f"{result.project}: {terminal.plain(subject(result))} ({result.stage}) {_dated(result)}", "bold")
    terminal.say(result.headline, _STYLES[readiness.verdict])
    summaries = {check.summary for check in readiness.checks}
    for reason in readiness.reasons:
        if reason not in summaries and reason[1:-1] not in result.headline:
            terminal.say(reason)
    if readiness.checks:
        terminal.say()
        results = {True: "pass", False: "FAIL", None: "no target"}
        rows = [(check.name, results[check.passed], check.summary) for check in readiness.checks]
        terminal.print_table(("Check", "Result", "Where it stands"), rows)
    terminal.say()
    terminal.print_table(("Figure", "Value (90% range)"), _figures(result))
    if result.blockers:
        terminal.say()
        blockers = [(each.key, each.opened, each.title, each.url) for each in result.blockers]
        terminal.print_table(("Open blocker", "Opened", "Title", "Link"), blockers)
    terminal.say()
    models = [(each.model, round(each.weight, 2), each.r2, each.total) for each in result.models]
    terminal.print_table(("Model", "Weight", "R²", "Total"), models)
    if result.papers:
        terminal.say(f"\nThe papers' answer, for comparison only: {_papers(result.papers)}.")


def _figures(result: "Forecast") -> Iterator[tuple[str, str]]:
    yield "Bugs found", f"{result.found:,}, of which {result.open:,} open"
    yield f"New bugs by {result.fan[-1].day} ({counted(result.horizon_days, 'day')})", _range(result.new_bugs)
    if result.remaining:
        yield f"Bugs remaining ({counted(result.support_days, 'day')})", _range(result.remaining)
    if result.readiness.probability is not None:
        yield "Probability", f"{chance(result.readiness.probability)} that {result.readiness.probability_of}"
    if shipping := result.shipping:
        yield "Fix rate", f"{shipping.closed_per_week:g} closed a week, against {shipping.opened_per_week:g} opened"
        if shipping.chance_by_planned_date is not None:
            yield f"Chance of passing by {result.planned_for}", chance(shipping.chance_by_planned_date)
        if shipping.first_90_days:
            yield "Bugs in the first 90 days after shipping", _range(shipping.first_90_days)
        if shipping.targets_from:
            yield "Targets taken from", ", ".join(shipping.targets_from)


def _dated(result: "Forecast") -> str:
    freshness = result.freshness
    if not freshness or freshness.age_days <= 0:
        return f"as of {result.as_of}"
    source = "the last sync" if freshness.live else "the file's data"
    return f"as of {result.as_of} ({source} is {counted(freshness.age_days, 'day')} old)"


def _range(count: "BugCount") -> str:
    return f"{count.median:,} ({count.low:,} to {count.high:,})"


def _papers(answer: "PapersAnswer") -> str:
    fit = f"{answer.model} fits best (R² {answer.r2:.3f})"
    if answer.total is None or answer.day_95 is None:
        return f"{fit} and has no total, so no 95% day"
    return f"{fit} and {'reached' if answer.ready else 'reaches'} 95% of {answer.total:,} bugs on {answer.day_95}"
