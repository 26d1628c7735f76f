"""What `fit`, `compare`, `gsrm` and `survival` share: a source that is a file or a project, and their output."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from bugcurve.cli import terminal
from bugcurve.cli.file_options import FileOptions
from bugcurve.cli.options import open_workspace
from bugcurve.errors import InputError

if TYPE_CHECKING:
    from bugcurve.records import DataWarning
    from bugcurve.reports.studies.sections import Chart, Table
    from bugcurve.steps.project import Project

SourceArgument = Annotated[str, typer.Argument(metavar="FILE_OR_PROJECT", help="A table, or a project in the config.")]
ReleaseOption = Annotated[str | None, typer.Option(metavar="NAME", help="Project: the release.")]
BinOption = Annotated[Literal["day", "week", "month"] | None, typer.Option(help="Project: the width of a bin.")]
ClosedOnlyOption = Annotated[bool, typer.Option("--closed-only", help="Project: leave out bugs that are still open.")]
SeedOption = Annotated[int, typer.Option(min=0, help="The seed of GSRM's simulated paths.")]
HtmlOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Also write the tables and charts as one offline page.")
]

_FOR_PROJECTS = ("release", "release_pattern", "bin", "as_of", "closed_only", "since", "days", "no_carried_in")
_FLAGS = {"since": "--from"}


def is_file(context: typer.Context, source: str, file_options: FileOptions) -> bool:
    """Whether `source` is a file rather than a project. Options meant for the other kind are refused."""
    found = is_path(context, source)
    refuse_unused(context, file_options, files=found, projects=not found)
    return found


def is_path(context: typer.Context, source: str) -> bool:
    """A missing table is still a path, so that the error is about the file and not about the config."""
    path = Path(source)
    if "/" in source or "\\" in source or path.suffix.lower() in (".csv", ".tsv", ".txt", ".dat", ".xlsx"):
        return True
    return exists(source) and not (path.is_dir() and _is_project(source, context.params["config"]))


def _is_project(name: str, config: Path | str | None) -> bool:
    """A project wins over a folder of its name, which may well hold its export."""
    from bugcurve.config import load_config

    try:
        return name in load_config(config).projects
    except InputError:
        return False


def exists(source: str) -> bool:
    try:
        return Path(source).exists()
    except OSError:  # too long for a file name
        return False


def refuse_unused(context: typer.Context, file_options: FileOptions, files: bool, projects: bool) -> None:
    if not files:
        file_options.refuse()
    for name in () if projects else _FOR_PROJECTS:
        if context.params.get(name) is not None and context.params[name] is not False:
            flag = _FLAGS.get(name, f"--{name.replace('_', '-')}")
            raise InputError(f"{flag} applies only to a project, and none was given. Leave it out.")


@contextmanager
def open_project(config: Path | None, name: str, closed_only: bool = False) -> Iterator["Project"]:
    with ExitStack() as stack:
        try:
            project = stack.enter_context(open_workspace(config)).project(name)
        except InputError as error:
            raise InputError(f"There is no file {name!r}, so it was taken for a project. {error}") from None
        yield project.closed_only() if closed_only else project


def show(
    title: str,
    notes: Sequence[str],
    tables: Sequence["Table"],
    warnings: Iterable["DataWarning"],
    document: dict[str, Any] | None,
    page: tuple[Path, Sequence["Chart"]] | None = None,
    charts_first: bool = False,
) -> None:
    """Print the `document` if there is one, else the tables; and write the `page` if there is one."""
    messages = [warning.message for warning in warnings]
    for warning in messages:
        terminal.warn(warning)
    if page:
        from bugcurve.reports.studies.page import write_page

        write_page(page[0], title, [*notes, *messages], tables, page[1], charts_first)
        terminal.say(f"Wrote {terminal.plain(page[0])}", stderr=True)
    if document is not None:
        terminal.print_json(document)
        return
    terminal.say(terminal.plain(title), "bold")
    for note in notes:
        terminal.say(terminal.plain(note))
    for table in tables:
        terminal.say(f"\n{terminal.plain(table.title)}", "bold")
        if table.rows:
            terminal.print_table(table.headers, table.rows)
        if table.note:
            terminal.say(table.note, "dim")
