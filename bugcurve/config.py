"""Find and read `bugcurve.toml`."""

import os
import shutil
import tomllib
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar

from cronsim import CronSim, CronSimError
from pydantic import Field, ValidationError, field_validator

from bugcurve.common.settings import ConfigPath, Name, Settings
from bugcurve.connectors import SOURCES, SourceSettings, settings_class
from bugcurve.connectors.groups import grouped
from bugcurve.connectors.live import Group
from bugcurve.defects import CountingRules
from bugcurve.errors import InputError, did_you_mean
from bugcurve.forecast.settings import ReadinessSettings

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
    """A sqlite:/// or postgresql:// URL; BUGCURVE_DATABASE overrides it."""
    output: ConfigPath = Path("reports")
    """The folder for the report and the other published files."""


class Retention(Settings):
    keep_daily_days: int | None = Field(default=None, ge=1)
    """Thin forecasts older than this many days to one a week; at the top of the file it holds for every project."""


class Schedule(Settings):
    schedule: str = "0 2 * * *"
    """When `bugcurve serve` runs the project, as cron, in the project's time zone."""

    @field_validator("schedule")
    @classmethod
    def _is_cron(cls, schedule: str) -> str:
        try:
            next(read := CronSim(schedule, datetime.now(UTC)))
        except (CronSimError, StopIteration) as error:
            raise ValueError(f'is not a cron schedule ({error}); "0 2 * * *" is nightly at 02:00') from None
        nth_weekdays = sum(isinstance(each, tuple) for each in read.weekdays)
        if (
            CronSim.LAST_WEEKDAY in read.days
            or 0 < nth_weekdays < len(read.weekdays)
            or (nth_weekdays and not read.day_and)
        ):
            raise ValueError('is more than Prefect can follow: use no LW, and use days such as "5#2" or "5L" alone')
        return schedule


@dataclass(frozen=True)
class ProjectConfig:
    """One `[projects.NAME]` table, its keys dealt out to the parts that own them."""

    name: str
    source: SourceSettings
    rules: CountingRules
    readiness: ReadinessSettings
    schedule: str
    keep_daily_days: int | None = None


@dataclass(frozen=True)
class BrokenProject:
    """A table with a mistake in it. Its runs fail, on its own schedule if that much can be read."""

    error: str
    schedule: str
    timezone: str


@dataclass(frozen=True)
class Config:
    path: Path
    database: str
    output: Path
    projects: Mapping[str, ProjectConfig]
    broken: Mapping[str, BrokenProject] = field(default_factory=dict)
    groups: Collection[Group] = field(default=(), compare=False, repr=False)  # of projects that may share a token

    @property
    def names(self) -> list[str]:
        """Of every project, the broken ones included."""
        return [*self.projects, *self.broken]

    @property
    def schedules(self) -> dict[str, tuple[str, str]]:
        """Every project's cron schedule and time zone."""
        sound = {name: (each.schedule, each.rules.timezone) for name, each in self.projects.items()}
        return sound | {name: (each.schedule, each.timezone) for name, each in self.broken.items()}

    def chosen(self, names: Iterable[str] | None) -> list[str]:
        """`names`, which may be of broken projects but not of unknown ones. By default all."""
        return [name if name in self.broken else self.project(name).name for name in dict.fromkeys(names or self.names)]

    def require_sound(self, names: Collection[str]) -> None:
        """If every one of `names` is broken, that is bad input and not a failure among successes."""
        if names and all(name in self.broken for name in names):
            raise InputError("\n".join(self.broken[name].error for name in names))

    def project(self, name: str) -> ProjectConfig:
        self.require_sound([name])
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


def write_config_text(path: Path, text: str) -> None:
    """In one step, since `serve` may be reading it."""
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(text.encode())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise InputError(f"Cannot write {path}: {error.strerror}. Name another config with --config.") from None


def load_config(given: str | Path | None = None) -> Config:
    """A mistake in one project's table stops only what needs that project."""
    config = load_config_leniently(given)
    config.require_sound(config.names)
    return config


def load_config_leniently(given: str | Path | None = None) -> Config:
    """Even if every project is broken, for the commands that must show that they are."""
    path = config_path(given)
    return _parse(read_config_text(path), path)


def parse_config(text: str, path: Path) -> Config:
    """Refuses any mistake."""
    config = _parse(text, path)
    config.require_sound(config.broken)
    return config


def _parse(text: str, path: Path) -> Config:
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        hints = "".join(hint for marks, hint in _TOML_HINTS.items() if any(mark in text for mark in marks))
        raise InputError(f"{path} is not valid TOML: {error}.{hints}") from None
    _refuse_unknown_keys(document, [*Locations.model_fields, *Retention.model_fields, "projects"], path, "")
    locations = _validated(Locations, document, path, "")
    tables = document.get("projects", {})
    if not isinstance(tables, dict) or not all(isinstance(table, dict) for table in tables.values()):
        raise InputError(f"{path}: each project needs a table of its own, headed [projects.NAME].")
    for_all = _validated(Retention, document, path, "").model_dump(exclude_none=True)
    projects, broken = {}, {}
    for name, table in tables.items():
        if not name.strip() or not name.isprintable():
            raise InputError(f"{path}: {name!r} cannot name a project. Use printable text.")
        try:
            projects[name] = _project(name, for_all | table, path)
        except InputError as error:
            broken[name] = _broken(error, table)
    sources = {name: each.source for name, each in projects.items()}
    return Config(
        path=path,
        database=os.environ.get("BUGCURVE_DATABASE") or locations.database,
        output=path.parent / locations.output,
        projects=projects,
        broken=broken,
        groups=grouped(sources, {name: (tables[name], each.error) for name, each in broken.items()}),
    )


def _broken(error: InputError, table: dict[str, Any]) -> BrokenProject:
    schedule, timezone = Schedule().schedule, CountingRules().timezone
    with suppress(ValidationError):
        schedule = Schedule(schedule=table.get("schedule", schedule)).schedule
    with suppress(ValidationError):
        timezone = CountingRules(timezone=table.get("timezone", timezone)).timezone
    return BrokenProject(str(error), schedule, timezone)


def _source_class(name: str, table: dict[str, Any], path: Path) -> type[SourceSettings]:
    kind = table.get("source")
    if not isinstance(kind, str) or kind not in SOURCES:
        misspelt_key = "source" not in table and did_you_mean("source", table)
        hint = " Check the spelling of the key." if misspelt_key else did_you_mean(str(kind or ""), SOURCES)
        raise InputError(f"{path}: projects.{name}.source must be one of {', '.join(map(repr, SOURCES))}.{hint}")
    return settings_class(kind)


def _project(name: str, table: dict[str, Any], path: Path) -> ProjectConfig:
    prefix, source = f"projects.{name}.", _source_class(name, table, path)
    owners = (source, CountingRules, ReadinessSettings, Schedule, Retention)
    _refuse_unknown_keys(table, [key for owner in owners for key in owner.model_fields], path, prefix)
    return ProjectConfig(
        name=name,
        source=_validated(source, table, path, prefix),
        rules=_validated(CountingRules, table, path, prefix),
        readiness=_validated(ReadinessSettings, table, path, prefix),
        schedule=_validated(Schedule, table, path, prefix).schedule,
        keep_daily_days=_validated(Retention, table, path, prefix).keep_daily_days,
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
