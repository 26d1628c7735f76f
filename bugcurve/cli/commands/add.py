import shlex
from typing import Annotated

import typer

from bugcurve.cli import terminal
from bugcurve.cli.file_options import FOR_EXPORTS, FileOptions, with_file_options
from bugcurve.cli.options import ConfigOption, JsonOption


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
    """Add a project to the config, which is created if there is none.

    Example: bugcurve add https://issues.apache.org/jira/browse/ZOOKEEPER
    """
    from bugcurve.config import config_path
    from bugcurve.new_project import add_project

    added = add_project(config_path(config), sources, name, file_options.for_export())
    for warning in added.contents.warnings if added.contents else ():
        terminal.warn(warning.message)
    if as_json:
        terminal.print_json(added.to_dict())
        return
    terminal.say(f"{added.project} is in {added.config}:", "bold")
    for key, value in added.settings.items():
        terminal.say(f"  {key}: {', '.join(value) if isinstance(value, list) else value or 'none'}")
    if found := added.contents:
        terminal.say(
            f"Read {found.issues:,} issues, {found.bugs:,} of them bugs, and {found.dated_releases:,} releases."
        )
    elif "token_env" in added.settings:
        terminal.say("Its kind is a guess, so it gets no token. If it needs one, name the variable in token_env.")
    else:
        terminal.say("If it needs a login, set GITHUB_TOKEN, or JIRA_TOKEN (with JIRA_EMAIL for JIRA Cloud).")
    command = ["bugcurve", "run", added.project, *(["--config", str(config)] if config else [])]
    terminal.say(f"Next: {shlex.join(command)}")
