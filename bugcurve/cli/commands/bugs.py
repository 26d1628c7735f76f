from typing import TYPE_CHECKING, Annotated

import typer

from bugcurve.cli import terminal
from bugcurve.cli.options import AsOfOption, ConfigOption, JsonOption, ProjectArgument, open_workspace
from bugcurve.common.days import day_or_none

if TYPE_CHECKING:
    from bugcurve.defects import Bug

_WIDEST_COLUMN = 60  # a longer cell shifts only its own line


def bugs(
    project: ProjectArgument,
    release: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only the bugs that count for this release.")
    ] = None,
    as_of: AsOfOption = None,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """List the bugs behind a count, with their links and where each one's version came from.

    Example: bugcurve bugs zookeeper --release 3.4.5
    """
    from bugcurve.defects import project_warnings

    with open_workspace(config) as workspace:
        found = workspace.bugs(project, release, as_of=as_of)
        view = workspace.project(project).observation().view(day_or_none(as_of))
    for warning in project_warnings(view):
        terminal.warn(warning.message)
    if as_json:
        terminal.print_json([bug.to_dict() for bug in found])
    else:
        _print_bugs(found)


def _print_bugs(found: list["Bug"]) -> None:
    """One line a bug, never wrapped, so that links can be clicked and lines searched."""
    rows = [
        (bug.key, bug.opened, bug.closed or "open", _versions(bug), bug.versions_from, bug.url, bug.title)
        for bug in found
    ]
    headers = ("Bug", "Opened", "Closed", "Versions", "From", "Link", "Title")
    columns = []
    for header, *cells in zip(headers, *rows, strict=True):
        if any(cells):
            texts = [header, *(terminal.plain(cell or "-") for cell in cells)]
            width = min(max(map(len, texts)), _WIDEST_COLUMN)
            columns.append([text.ljust(width) for text in texts])
    for line in zip(*columns, strict=True):
        print("  ".join(line).rstrip())
    still_open = sum(bug.closed is None for bug in found)
    terminal.say(f"Bugs: {len(found):,}, of which open: {still_open:,}.", "bold")


def _versions(bug: "Bug") -> str:
    first = [f"{name} (prerelease)" if bug.prerelease else name for name in bug.versions[:1]]
    return ", ".join([*first, *bug.versions[1:]])
