"""Tell each live project of a config about the others of its kind, with which it may share a token.

A table with a mistake in it still counts, or a typo would move the token to another server.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from difflib import get_close_matches
from typing import Any

from pydantic import ValidationError

from bugcurve.connectors import SOURCES, SourceSettings, settings_class
from bugcurve.connectors.live.settings import Group, LiveSettings

_ADDRESS_KEYS = {"url", "api_url"}
_PROJECT_KEYS = {"key": "UNKNOWN", "repo": "unknown/unknown"}  # with what stands in for one that cannot be read
# How like each key a misspelling must be. `token` is no misspelt `token_env`.
_LIKENESS = dict.fromkeys([*_ADDRESS_KEYS, *_PROJECT_KEYS], 0.6) | {"token_env": 0.8}

_Table = dict[str, Any]


def grouped(sources: Mapping[str, SourceSettings], broken: Mapping[str, tuple[_Table, str]]) -> list[Group]:
    """Each `broken` table comes with its mistake."""
    groups: dict[type[LiveSettings], Group] = {}
    for name, source in sources.items():
        if isinstance(source, LiveSettings):
            source.join(groups.setdefault(type(source), Group(source.default_token_env)), name)
    for name, (table, mistake) in broken.items():
        for kind, owner in _possible_kinds(table).items():
            meant = _respelt(table, owner) | {"source": kind}
            if _names_another_variable(meant, owner):
                continue
            group = groups.setdefault(owner, Group(owner.default_token_env))
            group.mistakes[name] = mistake
            if readable := _readable_part(meant, owner):
                readable.join(group, name)
            else:
                group.unreadable.append(name)
    return [*groups.values()]


def _possible_kinds(table: _Table) -> dict[str, type[LiveSettings]]:
    kinds = get_close_matches(str(table.get("source")).lower(), SOURCES, n=1)
    if not kinds:
        own_keys = {
            kind: settings_class(kind).model_fields.keys() & {*_ADDRESS_KEYS, *_PROJECT_KEYS} for kind in SOURCES
        }
        kinds = [kind for kind, keys in own_keys.items() if keys & table.keys()]
    if not kinds and "://" in str(table):
        kinds = [*SOURCES]
    return {kind: owner for kind in kinds if issubclass(owner := settings_class(kind), LiveSettings)}


def _respelt(table: _Table, owner: type[LiveSettings]) -> _Table:
    unknown = [key for key in table if key not in owner.model_fields]
    missing = owner.model_fields.keys() & _LIKENESS.keys() - table.keys()
    return table | {key: table[near] for key in missing for near in get_close_matches(key, unknown, 1, _LIKENESS[key])}


def _names_another_variable(table: _Table, owner: type[LiveSettings]) -> bool:
    variable = table.get("token_env")
    return variable != owner.default_token_env and bool(re.fullmatch("[A-Z0-9_]*", str(variable)))


def _readable_part(table: _Table, owner: type[LiveSettings]) -> LiveSettings | None:
    """None if there is no telling which server the table is for."""
    if "://" in str(table) and not _ADDRESS_KEYS & owner.model_fields.keys() & table.keys():
        return None  # its address is under another key, so the default one would be wrong
    keys = {*_LIKENESS, "source"} & owner.model_fields.keys()
    own = {key: value for key, value in table.items() if key in keys}
    try:
        return owner.model_validate(own)
    except ValidationError as error:
        wrong = {problem["loc"][0] for problem in error.errors()}
    if not wrong & _ADDRESS_KEYS and "://" not in str(own.get("repo")):
        stand_ins = {key: value for key, value in _PROJECT_KEYS.items() if key in keys}
        with suppress(ValidationError):
            return owner.model_validate(stand_ins | {key: own[key] for key in own.keys() - wrong})
    return None
