import shlex
from pathlib import Path
from typing import Annotated

import typer

from bugcurve.cli import terminal
from bugcurve.cli.file_options import FOR_EXPORTS, FileOptions, with_file_options
from bugcurve.cli.options import ConfigOption, JsonOption, open_workspace
from bugcurve.common.formatting import counted
from bugcurve.errors import BugcurveError


@with_file_options(*FOR_EXPORTS)
def add(
    sources: Annotated[
        list[str],
        typer.Argument(metavar="URL_OR_FILE...", help="A GitHub or JIRA address, or the exported files of a project."),
    ],
    name: Annotated[str | None, typer.Option(help="The project's name. By default, from the address.")] = None,
    *,
    file_options: FileOptions,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Add a project to the config, which is created if there is none. An export is also read and stored.

    Example: bugcurve add https://issues.apache.org/jira/browse/ZOOKEEPER
    """
    from bugcurve.config import config_path
    from bugcurve.onboarding.add_project import add_project

    elsewhere = ["--config", str(config)] if config else []
    with file_options.suggesting_a_column("add", *sources, *(["--name", name] if name else []), *elsewhere):
        added = add_project(config_path(config), sources, name, file_options.for_export())
    for warning in added.contents.warnings if added.contents else ():
        terminal.warn(warning.message)
    is_synced = added.contents is not None and _synced(added.project, config)
    if as_json:
        terminal.print_json(added.to_dict())
        return
    terminal.say(f"{added.project} is in {added.config}:", "bold")
    for key, value in added.settings.items():
        terminal.say(f"  {key}: {_shown(value)}")
    if found := added.contents:
        issues, releases = counted(found.issues, "issue"), counted(found.dated_releases, "release")
        terminal.say(f"Read {issues}, {found.bugs:,} of them bugs, and {releases}.")
    for finding in added.findings:
        terminal.say(finding)
    if added.settings.get("token_env") == "" and not added.findings:
        terminal.say("Its kind is a guess, so it gets no token. If it needs one, name the variable in token_env.")
    elif not found and not added.findings:
        terminal.say("If it needs a login, set GITHUB_TOKEN, or JIRA_TOKEN (with JIRA_EMAIL for JIRA Cloud).")
    terminal.say(f"Next: {shlex.join(['bugcurve', 'forecast' if is_synced else 'run', added.project, *elsewhere])}")


def _synced(project: str, config: Path | None) -> bool:
    """The project stays added even if the database is out of reach."""
    try:
        with open_workspace(config) as workspace:
            workspace.sync(project)
    except BugcurveError as error:
        terminal.warn(f"{project} is in the config, but its issues were not stored. {error}")
        return False
    return True


def _shown(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} = {each}" for name, each in value.items())
    return ", ".join(value) if isinstance(value, list) else str(value or "none")
