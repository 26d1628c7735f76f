"""Write a project into the config, from a tracker's address or from exports."""

import os
import re
from collections.abc import Collection, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import tomlkit

from bugcurve.common.progress import silent
from bugcurve.config import Config, ProjectConfig, parse_config, read_config_text, write_config_text
from bugcurve.connectors import SyncContext
from bugcurve.connectors.addresses import project_from_url
from bugcurve.connectors.live.tokens import choices_on_adding
from bugcurve.defects import ProjectData, project_warnings
from bugcurve.errors import BugcurveError, InputError
from bugcurve.onboarding.attribution import Choice, choose_for_issues, choose_for_tracker
from bugcurve.records import DataWarning, Issue, Release, Result, SourceFacts
from bugcurve.steps.sync.logins import earlier_logins
from bugcurve.storage import Database

_FILE_NAME = re.compile(r"(?!\w+://|git@).*\.(csv|tsv|txt|xlsx?|ods|json|jsonl|xml|dat)", re.IGNORECASE)
_FOUND_BESIDE = ("releases", "changes")


@dataclass(frozen=True)
class Contents:
    """What a first reading of a project's files found."""

    issues: int
    bugs: int
    dated_releases: int
    warnings: list[DataWarning]


@dataclass(frozen=True)
class NewProject(Result):
    project: str
    config: Path
    settings: dict[str, Any]
    contents: Contents | None  # a live tracker is first read by its sync
    findings: list[str] = field(default_factory=list)  # what was chosen for it, and why


def looks_like_a_file(source: str) -> bool:
    return bool(_FILE_NAME.fullmatch(source)) or os.path.isfile(os.path.expanduser(source))  # noqa: PTH111, PTH113


def add_project(path: Path, sources: Sequence[str], name: str | None, settings: dict[str, Any]) -> NewProject:
    """The config's comments and layout are kept, and nothing is written unless the result loads and its files read.

    Adding a project again changes the `settings` that are given, and no others.
    """
    if len(sources) == 1 and not looks_like_a_file(sources[0]) and not os.path.isdir(sources[0]):  # noqa: PTH112
        if key := next((key for key in settings if key != "release_dates"), None):
            flag = "column" if key == "columns" else key.replace("_", "-")
            raise InputError(f"--{flag} is for exported files. Leave it out.")
        suggested, table = project_from_url(sources[0])
        table = table | settings
    else:
        suggested, table = _project_from_files(sources, settings, path.parent)
    name = name or suggested
    text = read_config_text(path) if path.exists() else ""
    config = parse_config(text, path)
    others = config.projects
    document = tomlkit.parse(text)
    if name in others:
        table = _updated(document["projects"][name], table, settings)
        if not table:
            raise InputError(f"{path} already has another project named {name!r}. Choose a new name with --name.")

    def with_table() -> ProjectConfig:
        if name not in others:
            document.setdefault("projects", tomlkit.table(is_super_table=True))[name] = table
        return parse_config(document.as_string(), path).project(name)

    project = with_table()
    findings = []
    if name not in others and project.source.live and config.groups:
        for token in choices_on_adding(name, project.source, _earlier_logins(config)):
            (table if token.project == name else document["projects"][token.project])["token_env"] = token.token_env
            findings.append(token.reason)
        project = with_table()
    export = None if project.source.live else _read(project)
    choice = (
        Choice() if name in others else choose_for_issues(project, *export) if export else choose_for_tracker(project)
    )
    if choice.settings:
        table |= choice.settings
        project = with_table()
    contents = export and _contents(project, *export)
    if document.as_string() != text:
        write_config_text(path, document.as_string())
    return NewProject(name, path, table, contents, [*findings, *choice.findings])


def _earlier_logins(config: Config) -> dict[str, bool | None]:
    """A project can be added even if the database is out of reach."""
    with suppress(BugcurveError), closing(Database(config.database, config.path.parent)) as database:
        return earlier_logins(database)
    return {}


def _updated(stored: Any, table: dict[str, Any], given: Collection[str]) -> dict[str, Any]:
    """Writes the `given` keys into the `stored` project, and returns its values. Empty if it is another project."""
    address = table.keys() - {*given, *_FOUND_BESIDE, "token_env"}
    if any(stored.unwrap().get(key) != table[key] for key in address):
        return {}
    for key in given:
        earlier = stored.unwrap().get(key)
        stored[key] = earlier | table[key] if isinstance(earlier, dict) else table[key]
    return {key: value for key, value in stored.unwrap().items() if key in table}


def _project_from_files(sources: Sequence[str], settings: dict[str, Any], folder: Path) -> tuple[str, dict[str, Any]]:
    files = [_existing(source) for source in sources]
    issues = [_as_written(file, folder) for file in files]
    table = {"source": "file", "issues": issues if len(issues) > 1 else issues[0], **settings}
    first = files[0]
    for key in _FOUND_BESIDE:
        beside = first.with_name(first.name.replace("issues", key))
        beside = beside if beside.is_file() else beside.with_suffix(".csv")
        if key in settings:
            table[key] = _as_written(_existing(settings[key]), folder)
        elif beside not in files and beside.is_file():
            table[key] = _as_written(beside, folder)
    stem = first.stem.casefold().removesuffix("issues") or first.parent.name.casefold()
    return re.sub(r"[\W_]+", "-", stem).strip("-") or "export", table


def _existing(typed: str) -> Path:
    file = Path(os.path.normpath(Path(typed).expanduser().absolute()))
    if file.is_dir():
        raise InputError(f"{file} is a folder. Name the exported files in it, or give a tracker's whole address.")
    if not file.is_file():
        raise InputError(f"There is no file {file}. Give one tracker address, or one or more exported files.")
    return file


def _as_written(file: Path, folder: Path) -> str:
    """Relative if it is under the config's folder, so that the folder can be moved whole."""
    return (file.relative_to(folder) if file.is_relative_to(folder) else file).as_posix()


def _read(project: ProjectConfig) -> tuple[list[Issue], list[Release], SourceFacts]:
    connector = project.source.connect(SyncContext(project.rules.zone, lambda release: True, silent))
    return [issue for page in connector.pages(None) for issue in page.issues], connector.releases(), connector.facts()


def _contents(project: ProjectConfig, issues: list[Issue], releases: list[Release], facts: SourceFacts) -> Contents:
    data = ProjectData(issues, releases, facts, project.rules, project.name)
    view = data.as_of(facts.observed_until or date.min, with_plans=True)
    return Contents(len(issues), len(view.bugs), len(view.all_shipped), [*facts.warnings, *project_warnings(view)])
