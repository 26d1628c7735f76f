"""Saved API responses and `gh … --json` output: one page, many pages, or a record a line."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from bugcurve.connectors.files import limits
from bugcurve.connectors.files.formats.headers import Header, Layout
from bugcurve.connectors.files.formats.table import BadCellError, Column, Number, Table, joined, tidied
from bugcurve.connectors.files.reading import Reading, quoted
from bugcurve.errors import InputError

T = TypeVar("T")
Record = dict[str, Any]

_START = re.compile(r'\s*/[/*]|\s*(?:\[\s*)*(?:\{\s*["}]|(?<=[\[\s])\]|(?<=\[)\[|\Z)')
_BETWEEN = re.compile(r"[\s\ufeff]*")
_ENVELOPES: tuple[str, ...] = ("issues", "bugs", "items", "values", "value", "versions", "releases")
_ENVELOPES += ("nodes", "edges", "node", "data", "repository")  # GraphQL's
_OWN_KEYS = ("fields", "created_at", "createdAt", "created", "created_on", "creation_time")


def is_json(text: str) -> bool:
    return _START.match(text[:2000]) is not None


@dataclass
class SavedJson:
    path: Path
    reading: Reading
    records: list[Record] = field(default_factory=list)
    matches: int = 0  # how many issues the search found, if a page says
    last_pages: set[bool] = field(default_factory=set)  # what pages say when asked whether they are the last

    def converted(self, convert: Callable[[Record], T | None]) -> Iterator[tuple[int, T]]:
        """Each record that `convert` keeps, with its number. One that it trips over is a bad row."""
        for number, record in enumerate(self.records, 1):
            try:
                if (value := convert(record)) is not None:
                    yield number, value
            except KeyError as error:
                self.reading.reject(self.path, f"entry {number}: has no {error}. Save it with that field.")
            except (BadCellError, ValueError) as error:
                self.reading.reject(self.path, f"entry {number}: {str(error)[:200].rstrip('.')}.")
            except (TypeError, AttributeError, OverflowError):
                self.reading.reject(self.path, f"entry {number}: a field is not of the type that the API gives it.")

    def table(self, layout: Layout) -> Table:
        """Records as rows, with their keys as headers."""
        names = [*dict.fromkeys(name for record in self.records for name in record)]
        if len(names) > limits.MAX_COLUMNS:
            raise limits.past_limit(self.path, limits.MAX_COLUMNS, "fields")
        if self.records:
            layout.check(Header(names, 0, ()), self.path)
        columns = {}
        layout.check_size(len(self.records), self.path)
        fields = layout.kept(names)
        if len(fields) * len(self.records) > limits.MAX_CELLS:
            raise limits.past_limit(self.path, limits.MAX_CELLS, "cells")
        for name, positions in fields.items():
            values = [record.get(names[positions[0]]) for record in self.records]
            separated = any(isinstance(value, list | dict) for value in values)
            columns[name] = Column(names[positions[0]], [*map(_cell, values)], separated)
        table = Table(self.path, self.reading, unit="entry", headers=names, matches=self.matches)
        table.extend(range(1, len(self.records) + 1), columns)
        return table


def saved_json(text: str, path: Path, reading: Reading) -> SavedJson:
    saved = SavedJson(path, reading)
    for document in _documents(text, path):
        _check_nesting(document, path)
        _unwrap(document, saved)
    return saved


def _documents(text: str, path: Path) -> Iterator[object]:
    decoder = json.JSONDecoder(parse_float=Number, strict=False)
    position = 0
    while (gap := _BETWEEN.match(text, position)) and gap.end() < len(text):
        try:
            document, position = decoder.raw_decode(text, gap.end())
        except json.JSONDecodeError as error:
            where = f"{path}, line {error.lineno}, column {error.colno}"
            raise InputError(f"{where}: broken JSON ({error.msg}). Save it again.") from None
        except RecursionError:
            raise _too_deep(path) from None
        except ValueError:
            raise InputError(f"{path} holds a number with thousands of digits. Save it again.") from None
        yield document


def _check_nesting(document: object, path: Path) -> None:
    level = [document]
    for _ in range(limits.MAX_NESTING + 1):
        containers = [node for node in level if isinstance(node, dict | list)]
        if not containers:
            return
        level = [child for node in containers for child in (node.values() if isinstance(node, dict) else node)]
    raise _too_deep(path)


def _too_deep(path: Path) -> InputError:
    return limits.past_limit(path, limits.MAX_NESTING, "levels of nesting", "Save it again.")


def _unwrap(node: object, saved: SavedJson) -> None:
    if isinstance(node, list):
        for child in node:
            _unwrap(child, saved)
        return
    if not isinstance(node, dict):
        raise InputError(f"{saved.path} holds {quoted(str(node))} where a JSON object should be. Save it again.")
    is_record = any(key in node for key in _OWN_KEYS)
    inner = None if is_record else next((key for key in _ENVELOPES if isinstance(node.get(key), dict | list)), None)
    if inner:
        totals = (node.get(key) for key in ("total", "total_count", "totalCount"))
        saved.matches = max([saved.matches, *(total for total in totals if isinstance(total, int))])
        if "isLast" in node:
            saved.last_pages.add(bool(node["isLast"]))
        _unwrap(node[inner], saved)
    elif not is_record and (refusal := node.get("errorMessages") or node.get("message") or node.get("errors")):
        raise InputError(f"{saved.path} holds the tracker's error, {quoted(_cell(refusal))}. Save it again.")
    elif len(saved.records) == limits.MAX_ROWS:
        raise limits.past_limit(saved.path, limits.MAX_ROWS, "entries")
    else:
        is_azure = isinstance(node.get("fields"), dict) and "System.CreatedDate" in node["fields"]
        saved.records.append({"id": node.get("id"), **node["fields"]} if is_azure else node)


def _cell(value: object) -> str:
    match value:
        case None:
            return ""
        case Number():
            return value
        case list():
            return joined(map(_cell, value))
        case dict():
            return _cell(next((value[key] for key in ("name", "title", "nodes", "url", "message") if key in value), ""))
        case _:
            return tidied(str(value).strip())
