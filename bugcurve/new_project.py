"""Write a project into the config, from a tracker's address or from exports."""

import os
import re
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import tomlkit

from bugcurve.config import ProjectConfig, parse_config, read_config_text
from bugcurve.connectors import SyncContext
from bugcurve.connectors.addresses import project_from_url
from bugcurve.defects import Ledger, project_notices
from bugcurve.errors import InputError
from bugcurve.progress import silent
from bugcurve.records import Notice, Result

_FILE_NAME = re.compile(r"(?!\w+://|git@).*\.(csv|tsv|txt|xlsx?|ods|json|jsonl|xml)", re.IGNORECASE)


@dataclass(frozen=True)
class Contents:
    """What a first reading of a project's files found."""

    issues: int
    bugs: int
    dated_releases: int
    warnings: list[Notice]


@dataclass(frozen=True)
class NewProject(Result):
    project: str
    config: Path
    settings: dict[str, Any]
    contents: Contents | None  # a live tracker is first contacted by its sync


def add_project(path: Path, sources: Sequence[str], name: str | None, file_settings: dict[str, Any]) -> NewProject:
    """The config's comments and layout are kept, and nothing is written unless the result loads and its files read."""
    if len(sources) == 1 and not Path(sources[0]).expanduser().exists() and not _FILE_NAME.fullmatch(sources[0]):
        if file_settings:
            raise InputError(f"--{next(iter(file_settings)).replace('_', '-')} is for exported files. Leave it out.")
        suggested, table = project_from_url(sources[0])
    else:
        suggested, table = _project_from_files(sources, file_settings, path.parent)
    name = name or suggested
    text = read_config_text(path) if path.exists() else ""
    taken = name in parse_config(text, path).projects
    document = tomlkit.parse(text)
    if not taken:
        document.setdefault("projects", tomlkit.table(is_super_table=True))[name] = table
    elif not table.items() <= document.unwrap()["projects"][name].items():
        raise InputError(f"{path} already has another project named {name!r}. Choose a new name with --name.")
    project = parse_config(document.as_string(), path).project(name)
    contents = None if project.source.live else _contents(project)
    if not taken:
        _replace(path, document.as_string())
    return NewProject(name, path, table, contents)


def _project_from_files(sources: Sequence[str], settings: dict[str, Any], folder: Path) -> tuple[str, dict[str, Any]]:
    files = [_existing(source) for source in sources]
    issues = [_as_written(file, folder) for file in files]
    table = {"source": "file", "issues": issues if len(issues) > 1 else issues[0], **settings}
    first = files[0]
    for key in ("releases", "changes"):
        beside = first.with_name(first.name.replace("issues", key))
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


def _contents(project: ProjectConfig) -> Contents:
    connector = project.source.connect(SyncContext(project.rules.zone, lambda release: True, silent))
    issues = [issue for page in connector.pages(None) for issue in page.issues]
    releases, facts = connector.releases(), connector.facts()
    view = Ledger(issues, releases, facts, project.rules).as_of(facts.observed_until or date.min)
    return Contents(len(issues), len(view.bugs), len(view.all_shipped), [*facts.notices, *project_notices(view)])


def _replace(path: Path, text: str) -> None:
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(text.encode())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        draft.unlink(missing_ok=True)
        raise InputError(f"Cannot write {path}: {error.strerror}. Name another config with --config.") from None
