import shlex
from typing import Annotated

import typer

from bugcurve.cli import terminal
from bugcurve.cli.options import ConfigOption, JsonOption


def add(
    sources: Annotated[
        list[str],
        typer.Argument(metavar="URL_OR_FILE...", help="A GitHub or JIRA address, or the exported files of a project."),
    ],
    name: Annotated[str | None, typer.Option(help="The project's name. By default, from the address.")] = None,
    releases: Annotated[str | None, typer.Option(metavar="FILE", help="A table of release names and dates.")] = None,
    date_format: Annotated[str | None, typer.Option(help="How the files write dates, such as %d/%m/%Y.")] = None,
    encoding: Annotated[str | None, typer.Option(help="The files' encoding, such as cp1252.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook that holds the issues.")] = None,
    skip_bad_rows: Annotated[
        bool, typer.Option("--skip-bad-rows", help="Leave out unreadable rows, with a warning.")
    ] = False,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Add a project to the config, which is created if there is none.

    Example: bugcurve add https://issues.apache.org/jira/browse/ZOOKEEPER
    """
    from bugcurve.config import config_path
    from bugcurve.new_project import add_project

    given = {
        "releases": releases,
        "date_format": date_format,
        "encoding": encoding,
        "sheet": sheet,
        "skip_bad_rows": skip_bad_rows,
    }
    added = add_project(config_path(config), sources, name, {key: value for key, value in given.items() if value})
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
