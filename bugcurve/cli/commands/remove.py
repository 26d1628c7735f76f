from contextlib import closing
from typing import Annotated

import typer

from bugcurve.cli import terminal
from bugcurve.cli.options import ConfigOption, ProjectArgument
from bugcurve.errors import BugcurveError, InputError


def remove(
    project: ProjectArgument,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask first.")] = False,
    config: ConfigOption = None,
) -> None:
    """Take a project out of the config, the database, the report and Prefect.

    Example: bugcurve remove zookeeper
    """
    from bugcurve.config import load_config_leniently
    from bugcurve.flows import undeploy
    from bugcurve.steps.remove import remove_project, require_known
    from bugcurve.storage import Database

    loaded = load_config_leniently(config)
    with closing(Database(loaded.database, loaded.path.parent)) as database:
        require_known(loaded, database, project)
        if not yes:
            _confirm(project)
        with terminal.progress_on_stderr() as progress:
            remove_project(loaded, database, project, progress)
    terminal.say(f"Removed {project} from the config, the database and the report.")
    try:
        if undeploy(loaded, project):
            terminal.say("Removed its deployment from Prefect.")
    except BugcurveError as error:
        terminal.warn(f"{error} The next `bugcurve serve` will remove its deployment.")


def _confirm(project: str) -> None:
    question = f"Remove {terminal.plain(project)}, with its issues and every forecast made? This cannot be undone."
    try:
        is_confirmed = typer.confirm(question, err=True)
    except typer.Abort:
        raise InputError("No answer was given, so nothing was removed. Pass --yes to remove it unasked.") from None
    if not is_confirmed:
        terminal.say("Nothing was removed.")
        raise typer.Exit(1)
