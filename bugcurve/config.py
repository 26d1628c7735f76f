"""Find and read `bugcurve.toml`."""

import os
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar

from cronsim import CronSim, CronSimError
from pydantic import ValidationError, field_validator

from bugcurve.connectors import SOURCES, SourceSettings, settings_class
from bugcurve.defects import CountingRules
from bugcurve.errors import InputError, did_you_mean
from bugcurve.forecast.settings import ReadinessSettings
from bugcurve.settings import ConfigPath, Name, Settings

DEFAULT_FILE_NAME = "bugcurve.toml"
_SECRET_KEYS = {"token", "password", "api_token", "api_key", "secret", "email"}
_TOML_HINTS = {
    "\\": " Put Windows paths and patterns in single quotes.",
    "“”‘’": " Replace its curly quotes with straight ones.",
    "\u00a0": " Replace its non-breaking spaces, which pasting from a web page leaves, with plain ones.",
}

SettingsT = TypeVar("SettingsT", bound=Settings)


class Locations(Settings):
    database: Name = "sqlite:///bugcurve.db"
    output: ConfigPath = Path("reports")


class Schedule(Settings):
    schedule: str = "0 2 * * *"

    @field_validator("schedule")
    @classmethod
    def _is_cron(cls, schedule: str) -> str:
        try:
            next(CronSim(schedule, datetime.now(UTC)))
        except (CronSimError, StopIteration) as error:
            raise ValueError(f'is not a cron schedule ({error}); "0 2 * * *" is nightly at 02:00') from None
        return schedule


@dataclass(frozen=True)
class ProjectConfig:
    """One `[projects.NAME]` table, its keys dealt out to the parts that own them."""

    name: str
    source: SourceSettings
    rules: CountingRules
    readiness: ReadinessSettings
    schedule: str


@dataclass(frozen=True)
class Config:
    path: Path
    database: str
    output: Path
    projects: Mapping[str, ProjectConfig]

    def project(self, name: str) -> ProjectConfig:
        if name not in self.projects:
            known = f" It has: {', '.join(self.projects)}." if self.projects else " Add one with `bugcurve add URL`."
            raise InputError(f"{self.path} has no project {name!r}.{did_you_mean(name, self.projects) or known}")
        return self.projects[name]


def config_path(given: str | Path | None = None) -> Path:
    """The path given, else `BUGCURVE_CONFIG`, else the file in the working directory. It need not exist."""
    path = Path(given or os.environ.get("BUGCURVE_CONFIG") or DEFAULT_FILE_NAME).expanduser().absolute()
    return path / DEFAULT_FILE_NAME if path.is_dir() else path


def read_config_text(path: Path) -> str:
    try:
        raw = path.read_bytes()
    except FileNotFoundError:
        raise InputError(
            f"There is no config at {path}. Start one with `bugcurve add URL_OR_FILE`, or name yours with --config."
        ) from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    try:
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: this is not UTF-8 text. Save the file as UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def load_config(given: str | Path | None = None) -> Config:
    path = config_path(given)
    return parse_config(read_config_text(path), path)


def parse_config(text: str, path: Path) -> Config:
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        hints = "".join(hint for marks, hint in _TOML_HINTS.items() if any(mark in text for mark in marks))
        raise InputError(f"{path} is not valid TOML: {error}.{hints}") from None
    _refuse_unknown_keys(document, [*Locations.model_fields, "projects"], path, "")
    locations = _validated(Locations, document, path, "")
    tables = document.get("projects", {})
    if not isinstance(tables, dict) or not all(isinstance(table, dict) for table in tables.values()):
        raise InputError(f"{path}: each project needs a table of its own, headed [projects.NAME].")
    return Config(
        path=path,
        database=os.environ.get("BUGCURVE_DATABASE") or locations.database,
        output=path.parent / locations.output,
        projects={name: _project(name, table, path) for name, table in tables.items()},
    )


def _project(name: str, table: dict[str, Any], path: Path) -> ProjectConfig:
    prefix = f"projects.{name}."
    if not name.strip() or not name.isprintable():
        raise InputError(f"{path}: {name!r} cannot name a project. Use printable text.")
    kind = table.get("source")
    if not isinstance(kind, str) or kind not in SOURCES:
        misspelt_key = "source" not in table and did_you_mean("source", table)
        hint = " Check the spelling of the key." if misspelt_key else did_you_mean(str(kind or ""), SOURCES)
        raise InputError(f"{path}: {prefix}source must be one of {', '.join(map(repr, SOURCES))}.{hint}")
    source = settings_class(kind)
    owners = (source, CountingRules, ReadinessSettings, Schedule)
    _refuse_unknown_keys(table, [key for owner in owners for key in owner.model_fields], path, prefix)
    return ProjectConfig(
        name=name,
        source=_validated(source, table, path, prefix),
        rules=_validated(CountingRules, table, path, prefix),
        readiness=_validated(ReadinessSettings, table, path, prefix),
        schedule=_validated(Schedule, table, path, prefix).schedule,
    )


def _refuse_unknown_keys(table: Iterable[str], known: list[str], path: Path, prefix: str) -> None:
    for key in table:
        if key in known:
            continue
        if key in _SECRET_KEYS:
            hint = " Secrets come only from the environment: GITHUB_TOKEN, JIRA_TOKEN, JIRA_EMAIL, or see token_env."
        elif key in Locations.model_fields:
            hint = " Move it to the top of the file, above the first project."
        else:
            hint = did_you_mean(key, known) or f" The keys here are: {', '.join(known)}."
        raise InputError(f"{path}: unknown key {prefix}{key}.{hint}")


def _validated(owner: type[SettingsT], table: dict[str, Any], path: Path, prefix: str) -> SettingsT:
    own = {key: value for key, value in table.items() if key in owner.model_fields}
    try:
        return owner.model_validate(own, context={"folder": path.parent})
    except ValidationError as error:
        raise InputError("\n".join(f"{path}: {_explained(problem, prefix)}" for problem in error.errors())) from None


def _explained(problem: Mapping[str, Any], prefix: str) -> str:
    key = (prefix + ".".join(str(part) for part in problem["loc"] if not isinstance(part, int))).rstrip(".")
    if problem["type"] == "missing":
        return f"{key} is missing."
    message = problem["msg"].removeprefix("Value error, ").removeprefix("Input ").rstrip(".")
    if problem["type"] == "literal_error":
        choices = problem["ctx"]["expected"].split("'")[1::2]
        return f"{key} {message}.{did_you_mean(str(problem['input']), choices)}"
    return f"{key} {message}" + ("" if message.endswith("?") else ".")
