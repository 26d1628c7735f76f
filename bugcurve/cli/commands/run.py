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
        for outcome in result.projects:
            terminal.say(summary.outcome_sentence(outcome), "bold")
            for line in summary.first_lines(outcome):
                terminal.say(terminal.plain(line))
            if outcome.forecasts:
                terminal.print_table(summary.HEADERS, summary.verdict_rows(outcome))
            terminal.say()
        for line in summary.legend(result):
            terminal.say(line, "dim")
    for outcome in result.projects:
        for warning in summary.warnings(outcome):
            terminal.warn(f"{outcome.project}: {warning}")
    for error in result.errors:
        terminal.error(error)
    if result.report and not as_json:
        terminal.say(f"Open {result.report}", "bold")
    if result.errors:
        raise typer.Exit(1)
