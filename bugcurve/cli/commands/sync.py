from typing import Annotated

import typer

from bugcurve.cli import terminal
from bugcurve.cli.options import ConfigOption, JsonOption, ProjectsArgument, open_workspace
from bugcurve.errors import BugcurveError, InputError


def sync(
    projects: ProjectsArgument = None,
    full: Annotated[bool, typer.Option("--full", help="Fetch everything, and retire issues that are gone.")] = False,
    confirm_deletions: Annotated[
        bool, typer.Option("--confirm-deletions", help="Like --full, but retire them however many they are.")
    ] = False,
    history: Annotated[
        bool, typer.Option("--history", help="Also read GitHub's old events, so that past days are seen as they were.")
    ] = False,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Fetch new and changed issues and releases, and store them.

    Example: bugcurve sync zookeeper --full
    """
    results, failures = [], {}
    with open_workspace(config) as workspace:
        names = workspace.project_names(projects)
        if confirm_deletions and not projects and len(names) > 1:
            raise InputError("Name the project whose deletions you confirm: bugcurve sync PROJECT --confirm-deletions")
        for name in names:
            try:
                results.append(workspace.sync(name, full, confirm_deletions=confirm_deletions, history=history))
            except BugcurveError as error:
                failures[name] = error
    for result in results:
        for warning in result.warnings:
            terminal.warn(f"{result.project}: {warning.message}")
    if as_json:
        terminal.print_json([result.to_dict() for result in results])
    elif results:
        rows = [(result.project, result.fetched, result.retired, result.stored) for result in results]
        terminal.print_table(("Project", "Fetched", "Retired", "Stored"), rows)
    for name, failure in failures.items():
        terminal.error(f"{name}: {failure}")
    if failures:
        raise typer.Exit(min(failure.exit_code for failure in failures.values()))
