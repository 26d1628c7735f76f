"""Cells that hold several labels, components or versions."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from functools import cache

from bugcurve.connectors.files.formats.table import SEPARATOR, BadCellError, Number, StoredDate, Table, is_blank
from bugcurve.connectors.files.reading import listed, quoted
from bugcurve.connectors.files.vocabulary import WORDS, folded

_PRINTED_LIST = re.compile(r"""\[(['"].*['"])\]""", re.DOTALL)  # as Python and JSON write one
_PRINTED_ITEM = re.compile(r"""'([^']*)'|"([^"]*)\"""")
_TWO_PARTS = re.compile(r"(\d{1,9})(?:[.,](\d{1,9}))?", re.ASCII)
_AS_TEXT = "Format the column as text, and enter the versions again."


def read_lists(table: Table, name: str) -> list[tuple[str, ...]]:
    return [values or () for values in table.parsed(name, cache(_splitter(table, name)))]


def read_versions(table: Table, name: str, releases: Collection[str]) -> list[tuple[str, ...]]:
    """Each spelt as in the list of `releases`, where it is there."""
    split = _splitter(table, name)
    listed_name = release_speller(releases)
    from_number = _number_reader(releases, table.cells(name))

    @cache
    def from_text(cell: str) -> tuple[str, ...]:
        if whole := listed_name(cell):
            return (whole,)
        if "," in cell and _TWO_PARTS.fullmatch(cell) and not all(map(listed_name, cell.split(","))):
            if whole := listed_name(cell.replace(",", ".")):
                return (whole,)
            raise BadCellError("could be one version or two. Write one with a point, or part two with a semicolon.")
        return tuple(
            dict.fromkeys(
                listed_name(version) or version for version in split(cell) if folded(version) not in WORDS["no_version"]
            )
        )

    def versions(cell: str) -> tuple[str, ...]:
        return (from_number(cell),) if isinstance(cell, Number | StoredDate) else from_text(cell)

    return [values or () for values in table.parsed(name, versions)]


def read_release_names(table: Table, name: str) -> list[str | None]:
    from_number = _number_reader((), table.cells(name))
    return table.parsed(
        name, lambda cell: from_number(cell) if isinstance(cell, Number | StoredDate) else cell, required=True
    )


def _splitter(table: Table, name: str) -> Callable[[str], tuple[str, ...]]:
    if name in table and table.columns[name].separated:
        marks = SEPARATOR
    else:
        marks = ";|\r\n" if any(";" in cell for cell in table.cells(name)) else ",|\r\n"
    separator = re.compile(f"[{marks}]")

    def split(cell: str) -> tuple[str, ...]:
        printed = _PRINTED_LIST.fullmatch(cell)
        parts = map("".join, _PRINTED_ITEM.findall(printed[1])) if printed else separator.split(cell)
        return tuple(dict.fromkeys(str(value) for value in map(str.strip, parts) if not is_blank(value)))

    return split


def release_speller(releases: Collection[str]) -> Callable[[str], str | None]:
    def loose(name: str) -> str:
        return re.sub(r"^v(?=\d)", "", name.casefold())

    alike = defaultdict(list)
    for release in releases:
        alike[loose(release)].append(release)

    def listed_name(version: str) -> str | None:
        matches = alike.get(loose(version), [])
        return str(version) if version in matches else matches[0] if len(matches) == 1 else None

    return listed_name


def _number_reader(releases: Collection[str], column: Iterable[str]) -> Callable[[str], str]:
    """A spreadsheet stores both 1.1 and 1.10 as the number 1.1, and 3.4.5 may become a date."""
    by_value = defaultdict(list)
    for release in releases:
        if _TWO_PARTS.fullmatch(bare := release.lstrip("vV")) and "," not in bare:
            by_value[float(bare)].append(release)
    highest_minor: dict[str, int] = defaultdict(int)
    for version in {*column}:
        if parts := _TWO_PARTS.fullmatch(version):
            highest_minor[parts[1]] = max(highest_minor[parts[1]], int(parts[2] or 0))

    def read(cell: str) -> str:
        if isinstance(cell, StoredDate):
            raise BadCellError(f"is a version that the spreadsheet turned into a date. {_AS_TEXT}")
        parts = _TWO_PARTS.fullmatch(cell)
        if parts is None:
            return str(cell)
        meant = by_value.get(float(cell), [])
        if not meant:
            minor = parts[2] or ""
            may_have_lost_zero = minor[-1:] not in ("", "0") and highest_minor[parts[1]] >= 10 * int(minor) - 1
            meant = [str(cell), f"{cell}0"] if may_have_lost_zero else [str(cell)]
        elif cell.endswith("0") and "." in cell and cell in meant:  # the cell's format shows the zero
            meant = [str(cell)]
        if len(meant) > 1:
            raise BadCellError(f"is stored as a number, so could be any of {listed(map(quoted, meant))}. {_AS_TEXT}")
        return meant[0]

    return read
