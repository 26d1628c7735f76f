"""The config keys of a project that is read from files."""

import hashlib
from datetime import date
from typing import Annotated, ClassVar

from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from bugcurve.connectors.base import Connector, SourceSettings, SyncContext
from bugcurve.connectors.files.connector import FileConnector
from bugcurve.connectors.files.date_text import order_of
from bugcurve.connectors.files.paths import issue_paths
from bugcurve.connectors.files.text import known_encoding, read_bytes
from bugcurve.connectors.files.words import ISSUE_HEADERS, RELEASE_HEADERS
from bugcurve.days import as_day
from bugcurve.errors import did_you_mean
from bugcurve.settings import ConfigPath, Name, Names

_FIELDS = [*ISSUE_HEADERS, *RELEASE_HEADERS]


def _as_list(paths: object) -> object:
    return paths if isinstance(paths, list | tuple) else [paths]


def _has_order(date_format: str) -> str:
    order_of(date_format)
    return date_format


class FileSettings(SourceSettings):
    live: ClassVar[bool] = False

    issues: Annotated[tuple[ConfigPath, ...], BeforeValidator(_as_list)]
    releases: ConfigPath | None = None
    observed_until: date | None = None
    columns: dict[str, str] = Field(default_factory=dict)
    date_format: Annotated[Name, AfterValidator(_has_order)] | None = None
    encoding: Annotated[Name, AfterValidator(known_encoding)] | None = None
    sheet: Name | None = None
    closed_statuses: Names = ()
    skip_bad_rows: bool = False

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

    def identity(self) -> str:
        """The same for all files: each sync reads them whole, so nothing stored is tied to a path."""
        return "file"

    def fingerprint(self, context: SyncContext) -> str:
        digest = hashlib.sha256(ascii((context.zone, self)).encode())
        for path in filter(None, [*issue_paths(self.issues, self.releases), self.releases]):
            digest.update(ascii(path.name).encode() + hashlib.sha256(read_bytes(path)).digest())
        return digest.hexdigest()

    def connect(self, context: SyncContext) -> Connector:
        return FileConnector(self, context)
