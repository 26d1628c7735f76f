from typing import TYPE_CHECKING, Annotated, Literal

import typer

from bugcurve.cli import terminal
from bugcurve.cli.options import AsOfOption, ConfigOption, JsonOption, ProjectArgument, open_workspace

if TYPE_CHECKING:
    from bugcurve.defects import Counts


def counts(
    project: ProjectArgument,
    release: Annotated[str, typer.Option(metavar="NAME", help="The release; 3.4.5 also finds v3.4.5.")],
    bin: Annotated[Literal["day", "week", "month"], typer.Option(help="The width of a bin.")] = "week",
    as_of: AsOfOption = None,
    closed_only: Annotated[bool, typer.Option("--closed-only", help="Leave out bugs that are still open.")] = False,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Show a release's bugs over time, and what was left out.

    Example: bugcurve counts zookeeper --release 3.4.5 --bin month
    """
    with open_workspace(config) as workspace:
        result = workspace.counts(project, release, bin=bin, as_of=as_of, closed_only=closed_only)
    for warning in result.warnings:
        terminal.warn(warning.message)
    if as_json:
        terminal.print_json(result.to_dict())
    else:
        _print_counts(result)


def _print_counts(result: "Counts") -> None:
    from bugcurve.defects import funnel_rows

    terminal.say(
        f"{result.project} {terminal.plain(result.release)} ({result.stage}) as of {result.as_of}: "
        f"{result.found:,} bugs found, {result.open:,} of them open, {result.carried_in:,} carried in.\n",
        "bold",
    )
    funnel = [("All issues", None, result.issues), *funnel_rows(result.issues, result.excluded)]
    terminal.print_table(("Funnel", "Dropped", "Left"), funnel)
    terminal.say()
    found = result.carried_in
    rows = [(each.start, each.end, each.count, found := found + each.count) for each in result.bins]
    terminal.print_table(("From", "To", "New bugs", "Found"), rows)
