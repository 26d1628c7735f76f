"""The options that say how to read a file, declared once for every command that takes one."""

import inspect
import shlex
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import wraps
from typing import Annotated, Any, Literal

import typer

from bugcurve.errors import InputError

_OPTIONS: dict[str, Any] = {
    "releases": Annotated[str | None, typer.Option(metavar="FILE", help="Export: a table of release names and dates.")],
    "release_date": Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=DATE", help="Export: the day of a release, in place of its estimate; repeatable."),
    ],
    "observed_until": Annotated[str | None, typer.Option(metavar="DATE", help="Export: the last day that it covers.")],
    "kind": Annotated[
        Literal["per-interval", "cumulative", "gaps"] | None, typer.Option(help="Counts: what the numbers are.")
    ],
    "column": Annotated[
        list[str] | None,
        typer.Option(
            metavar="[FIELD=]HEADER",
            help="File: the column of counts, or of an export's field, as in created=Opened; repeatable.",
        ),
    ],
    "date_format": Annotated[str | None, typer.Option(metavar="FORMAT", help="File: its dates, as in %d/%m/%Y.")],
    "decimal": Annotated[Literal[".", ","] | None, typer.Option(help="Counts: the decimal sign.")],
    "encoding": Annotated[str | None, typer.Option(metavar="NAME", help="File: its encoding, as in cp1252.")],
    "sheet": Annotated[str | None, typer.Option(metavar="NAME", help="File: the sheet of a workbook.")],
    "skip_bad_rows": Annotated[
        bool, typer.Option("--skip-bad-rows", help="File: leave out rows that cannot be read, with a warning.")
    ],
}
FOR_COUNTS = ("kind", "column", "date_format", "decimal", "encoding", "sheet", "skip_bad_rows")
FOR_EXPORTS = (
    "releases",
    "release_date",
    "observed_until",
    "column",
    "date_format",
    "encoding",
    "sheet",
    "skip_bad_rows",
)


@dataclass(frozen=True)
class FileOptions:
    """The file options that were given."""

    given: dict[str, Any] = field(default_factory=dict)

    @property
    def are_for_export(self) -> bool:
        return bool(self.given.keys() - FOR_COUNTS) or any("=" in column for column in self.given.get("column", ()))

    def for_counts(self) -> dict[str, Any]:
        """As keywords of `read_counts` and `read_packages`."""
        self.refuse("an export of issues", unless=FOR_COUNTS)
        return {name: value[-1] if name == "column" else value for name, value in self.given.items()}

    def for_export(self) -> dict[str, Any]:
        """As keys of a project's config."""
        from bugcurve.common.days import as_day

        self.refuse("a file of counts", unless=FOR_EXPORTS)
        keys = dict(self.given)
        if columns := keys.pop("column", None):
            keys["columns"] = _pairs(columns, "--column", "FIELD=HEADER, as in created=Opened", str.partition)
        if dates := keys.pop("release_date", None):
            typed = _pairs(dates, "--release-date", "NAME=DATE, as in 1.2.0=2024-05-31", str.rpartition)
            keys["release_dates"] = {name: as_day(day) for name, day in typed.items()}
        return keys

    def refuse(self, meant_for: str = "a file", unless: Sequence[str] = ()) -> None:
        """Raise if an option was given that nothing will use."""
        for name in self.given:
            if name not in unless:
                raise InputError(f"{_flag(name)} applies only to {meant_for}, and none was given. Leave it out.")

    @contextmanager
    def suggesting_a_column(self, *command: str) -> Iterator[None]:
        """To the error for a missing column, adds the whole command with the likeliest one named."""
        from bugcurve.connectors.files import MissingColumnError

        try:
            yield
        except MissingColumnError as error:
            words = ["bugcurve", *command]
            for name, given in self.given.items():
                for value in given if isinstance(given, list) else [given]:
                    words += [_flag(name)] if value is True else [_flag(name), value]
            words += ["--column", f"created={error.likely[0] if error.likely else 'HEADER'}"]
            raise InputError(f"{error} For example:\n  {shlex.join(words)}") from None


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _pairs(
    texts: Sequence[str], flag: str, form: str, split: Callable[[str, str], tuple[str, str, str]]
) -> dict[str, str]:
    pairs = {}
    for text in texts:
        name, sign, value = map(str.strip, split(text, "="))
        if not (name and sign):
            raise InputError(f"{flag} {text!r} must be written as {form}.")
        pairs[name] = value
    return pairs


def with_file_options(*names: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Gives a command these options in the place of its parameter `file_options`, which receives their values."""
    defaults = {name: False if name == "skip_bad_rows" else None for name in _OPTIONS if name in names}

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def run(**arguments: Any) -> None:
            given = {name: value for name in defaults if (value := arguments.pop(name))}
            command(**arguments, file_options=FileOptions(given))

        parameters: list[inspect.Parameter] = []
        for own in inspect.signature(command).parameters.values():
            added = (own.replace(name=n, default=default, annotation=_OPTIONS[n]) for n, default in defaults.items())
            parameters += added if own.name == "file_options" else [own]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate
