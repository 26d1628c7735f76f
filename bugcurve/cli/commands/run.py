from typing import TYPE_CHECKING

import typer

from bugcurve.cli import terminal
from bugcurve.cli.options import ConfigOption, JsonOption, ProjectsArgument

if TYPE_CHECKING:
    from bugcurve.steps.nightly import RunResult


def run(projects: ProjectsArgument = None, as_json: JsonOption = False, config: ConfigOption = None) -> None:
    """Sync, count, forecast and publish, once, as a Prefect flow.

    Example: bugcurve run zookeeper
    """
    from bugcurve.flows import run_once

    with terminal.progress_on_stderr() as progress:
        result = run_once(config, projects, progress)
    print_result(result, as_json)


def print_result(result: "RunResult", as_json: bool = False) -> None:
    """Exits with 1 if anything failed."""
    from bugcurve.steps import summary

    if as_json:
        terminal.print_json(result.to_dict())
    else:
        terminal.print_table(summary.HEADERS, summary.verdict_rows(result))
        terminal.say(f"\n{legend}\n" if (legend := summary.legend(result)) else "", "dim")
        for outcome in result.projects:
            if outcome.as_of:
                terminal.say(terminal.plain(summary.outcome_sentence(outcome)))
    for outcome in result.projects:
        for warning in outcome.warnings:
            terminal.warn(f"{outcome.project}: {warning.message}")
    for error in result.errors:
        terminal.error(error)
    if result.report and not as_json:
        terminal.say(f"Report: {result.report}", "bold")
    if result.errors:
        raise typer.Exit(1)
