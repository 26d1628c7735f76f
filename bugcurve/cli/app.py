"""The `bugcurve` command."""

import io
import sys
from importlib import import_module
from typing import Annotated

import typer

from bugcurve.cli import terminal
from bugcurve.cli.options import ConfigOption
from bugcurve.common.version import __version__
from bugcurve.errors import BugcurveError

# In the order of the help: starting, running, asking, studying.
COMMANDS = (
    *("demo", "add"),
    *("run", "serve", "backfill", "sync", "report", "status", "remove"),
    *("forecast", "counts", "bugs", "backtest"),
    *("fit", "compare", "gsrm", "survival"),
)

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"bugcurve {__version__}")
        raise typer.Exit


@app.callback()
def bugcurve(
    config: ConfigOption = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Release-readiness forecasts from the bug reports in GitHub and JIRA.

    Example: bugcurve add https://github.com/scipy/scipy && bugcurve run
    """


for name in COMMANDS:
    app.command(name)(getattr(import_module(f"bugcurve.cli.commands.{name}"), name))


def main(arguments: list[str] | None = None) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for a terminal that lacks a character
    try:
        app(arguments, prog_name="bugcurve")
    except BugcurveError as error:
        terminal.error(str(error))
        sys.exit(error.exit_code)
    except OSError as error:  # such as a full disk
        terminal.error(f"{error.strerror or error}{f': {error.filename}' if error.filename else ''}.")
        sys.exit(1)
