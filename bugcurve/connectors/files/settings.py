"""The config keys of a project that is read from files."""

import glob
import os
import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Annotated, ClassVar

from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from bugcurve.common.days import as_day
from bugcurve.common.settings import ConfigPath, Name, Names
from bugcurve.connectors.base import SourceSettings
from bugcurve.connectors.files.formats.encoding import known_encoding
from bugcurve.connectors.files.values.date_text import order_of
from bugcurve.connectors.files.vocabulary import ISSUE_HEADERS, RELEASE_HEADERS
from bugcurve.errors import InputError, did_you_mean

_WILDCARD = re.compile(r"[*?\[]")
_FIELDS = [*ISSUE_HEADERS, *RELEASE_HEADERS]


def _as_list(paths: object) -> object:
    return paths if isinstance(paths, list | tuple) else [paths]


def _has_order(date_format: str) -> str:
    order_of(date_format)
    return date_format


class FileKeys(SourceSettings):
    live: ClassVar[bool] = False

    issues: Annotated[tuple[ConfigPath, ...], BeforeValidator(_as_list)]
    """The exported files: a path, a pattern or a list of them, relative to the config."""
    releases: ConfigPath | None = None
    """A table, or a saved API list, of the releases; without one their dates are estimated."""
    changes: ConfigPath | None = None
    """A table of the issues' history, with the columns `key`, `at`, `field`, `from` and `to`."""
    observed_until: date | None = None
    """The last day that the export covers; by default, the day on which its newest issue was opened."""
    columns: dict[str, str] = Field(default_factory=dict)
    """The header of each field that is not recognised; an empty text leaves the field out."""
    date_format: Annotated[Name, AfterValidator(_has_order)] | None = None
    """`day-first`, `month-first`, `year-first`, or a pattern such as `%d/%m/%Y %H:%M` or `dd/MM/yy`."""
    encoding: Annotated[Name, AfterValidator(known_encoding)] | None = None
    """The code page of files that are not Unicode, such as `cp1250`."""
    sheet: Name | None = None
    """The sheet of a workbook that holds the issues."""
    closed_statuses: Names = ()
    """Statuses that mean closed, whatever the other columns say."""
    open_statuses: Names = ()
    """Statuses that mean open, whatever the other columns say."""
    skip_bad_rows: bool = False
    """Leave out rows that cannot be read, and count them in a warning."""

    @field_validator("issues")
    @classmethod
    def _names_a_file(cls, paths: tuple[ConfigPath, ...]) -> tuple[ConfigPath, ...]:
        if not paths:
            raise ValueError("must name at least one file")
        return paths

    @field_validator("observed_until", mode="before")
    @classmethod
    def _is_a_day(cls, day: date | str | None) -> date | None:
        return None if day is None else as_day(day)

    @field_validator("columns")
    @classmethod
    def _has_known_fields(cls, columns: dict[str, str]) -> dict[str, str]:
        """Either way round is clear, so either is taken."""
        by_field = dict((b, a) if a not in _FIELDS and b in _FIELDS else (a, b) for a, b in columns.items())
        for name in by_field.keys() - _FIELDS:
            hint = did_you_mean(name, _FIELDS) or f" The fields are: {', '.join(_FIELDS)}."
            raise ValueError(f"has no field {name!r}.{hint}")
        return {name: header.strip() for name, header in by_field.items()}

    def issue_paths(self) -> list[Path]:
        others = (self.releases, self.changes)
        return [*dict.fromkeys(path for pattern in self.issues for path in _matches(pattern, others))]


def _matches(pattern: Path, others: Sequence[Path | None]) -> list[Path]:
    # Only the part that does not exist is a pattern: a real folder may have brackets in its name.
    folder = next((parent for parent in (pattern, *pattern.parents) if os.path.exists(parent)), pattern)  # noqa: PTH110
    rest = str(pattern.relative_to(folder))
    if not _WILDCARD.search(rest):
        return [pattern]
    found = [folder / name for name in sorted(glob.glob(rest, root_dir=folder, recursive=True))]  # noqa: PTH207
    # Excel keeps a lock file, ~$name, beside an open workbook.
    files = [path for path in found if path.is_file() and path not in others and not path.name.startswith("~$")]
    if not files:
        raise InputError(f"No file matches {pattern}.")
    return files
