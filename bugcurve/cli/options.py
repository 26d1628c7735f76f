"""Arguments and flags that several commands share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bugcurve.cli.terminal import progress_on_stderr

if TYPE_CHECKING:
    from bugcurve.workspace import Workspace


def _or_given_before_the_command(context: typer.Context, path: Path | None) -> Path | None:
    earlier = context.parent.params.get("config") if context.parent else None
    return path or earlier


ConfigOption = Annotated[
    Path | None,
    typer.Option(
        "--config",
        metavar="FILE",
        callback=_or_given_before_the_command,
        help="The config. By default $BUGCURVE_CONFIG, else ./bugcurve.toml.",
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON document instead of a table.")]
AsOfOption = Annotated[
    str | None,
    typer.Option("--as-of", metavar="YYYY-MM-DD", help="Use only what had happened by the end of this day."),
]
ProjectArgument = Annotated[str, typer.Argument(metavar="PROJECT", help="A project in the config.")]
ProjectsArgument = Annotated[
    list[str] | None, typer.Argument(metavar="[PROJECT]...", help="Projects in the config. By default, all.")
]


@contextmanager
def open_workspace(config: Path | None) -> Iterator["Workspace"]:
    """The workspace, with its progress on stderr. Print results after the block, once the bars are gone."""
    from bugcurve.workspace import Workspace

    with progress_on_stderr() as progress, Workspace.open(config, progress) as workspace:
        yield workspace
