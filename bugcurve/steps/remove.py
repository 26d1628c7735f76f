"""Take a project out of the config, the database and the report."""

from typing import Any

import tomlkit

from bugcurve.common.progress import Progress, silent
from bugcurve.config import Config, load_config_leniently, read_config_text, write_config_text
from bugcurve.connectors.live.tokens import choices_on_removing
from bugcurve.steps.publish import publish
from bugcurve.steps.sync.logins import earlier_logins
from bugcurve.storage import Database
from bugcurve.storage.locks import project_lock
from bugcurve.storage.removal import delete_project, stored_projects


def require_known(config: Config, database: Database, name: str) -> None:
    """One that has left the config by hand, or by a removal that was cut short, can still be removed."""
    if name not in stored_projects(database):
        config.chosen([name])


def remove_project(config: Config, database: Database, name: str, progress: Progress = silent) -> None:
    """The config comes first: if it cannot be written nothing is lost, and once it is no new run can begin."""
    with project_lock(database, name, progress):
        earlier = earlier_logins(database)
        groups = load_config_leniently(config.path).groups
        choices = [choice for group in groups for choice in choices_on_removing(name, group, earlier)]
        document = tomlkit.parse(read_config_text(config.path))
        if name in document.get("projects", {}):
            document = tomlkit.parse(_without(document, name))
            tables: Any = document.get("projects")
            for choice in choices:
                tables[choice.project]["token_env"] = choice.token_env
            write_config_text(config.path, document.as_string())
            for choice in choices:
                progress(choice.reason)
        delete_project(database, name)
    if config.output.exists():
        publish(load_config_leniently(config.path), database, progress)


def _without(document: tomlkit.TOMLDocument, name: str) -> str:
    """To tomlkit the comments above a table belong to the one before it, so they would go with the wrong project."""
    lines = document.as_string().splitlines(keepends=True)
    projects = document["projects"]
    assert isinstance(projects, dict)
    del projects[name]
    edited = document.as_string()
    kept = edited.splitlines(keepends=True)
    start = next((at for at, (a, b) in enumerate(zip(lines, kept, strict=False)) if a != b), len(kept))
    end = start + len(lines) - len(kept)
    if lines[:start] + lines[end:] != kept or not lines[start].lstrip().startswith("["):  # it is not one plain table
        return edited
    while end < len(lines) and lines[end - 1].startswith("#"):
        end -= 1
    while start > 1 and lines[start - 1].startswith("#") and any(not line.startswith("#") for line in lines[:start]):
        start -= 1
    trimmed = "".join(lines[:start] + lines[end:])
    return trimmed if tomlkit.parse(trimmed).unwrap() == tomlkit.parse(edited).unwrap() else edited
