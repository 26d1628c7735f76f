"""Which row of a table is its header, and which column holds which field."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from bugcurve.connectors.files import limits
from bugcurve.connectors.files.reading import listed, quoted
from bugcurve.connectors.files.vocabulary import LIST_FIELDS, folded
from bugcurve.errors import InputError

Rows = Sequence[Sequence[str]]

UNKNOWN = "column "  # starts the name of a field whose header is not known

# A unit in brackets, or the number that pandas and Excel add to a repeated header.
_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$")
_COPY_NUMBER = re.compile(r"\d{1,4}$")


@dataclass(frozen=True)
class Header:
    names: Sequence[str]  # empty texts if the table has no header
    rows_above_data: int
    rank: tuple[float, ...]  # the higher the likelier; it starts with the number of fields recognised
    first_row: Sequence[str] = ()


class Layout:
    """A kind of table, known by its headers."""

    sheet_fix = "Set sheet (--sheet) to choose."
    spaces_part_cells = False

    def __init__(self, known: Mapping[str, Sequence[str]], required: str, chosen: Mapping[str, str]) -> None:
        """`chosen` gives the user's header for a field, or an empty text to leave the field out."""
        self.required = required
        self._meanings = {
            name: (field, rank)
            for field, names in known.items()
            if chosen.get(field) != ""
            for rank, name in enumerate(names)
        }
        self._meanings |= {_name(header): (field, -1) for field, header in chosen.items() if header and field in known}

    def fields(self, names: Sequence[str]) -> dict[str, list[int]]:
        """The positions of each field's columns."""
        found: dict[str, dict[float, list[int]]] = defaultdict(lambda: defaultdict(list))
        for position, name in enumerate(names):
            if name and (meaning := self._meaning(name)):
                found[meaning[0]][meaning[1]].append(position)
        return {field: by_rank[min(by_rank)] for field, by_rank in found.items()}

    def kept(self, names: Sequence[str]) -> dict[str, list[int]]:
        """The columns to read."""
        return self.fields(names)

    def header(self, rows: Rows) -> Header | None:
        """The likeliest header among a table's first rows."""
        headers = [Header(row, above, (len(self.fields(row)), len(row))) for above, row in enumerate(rows, 1)]
        best = max(headers, key=lambda header: header.rank, default=None)
        # Where exports are joined end to end, a later header may be the fuller one.
        return best and next(h for h in headers if 2 * h.rank[0] >= best.rank[0] and lead(h.names) == lead(best.names))

    def problem(self, header: Header) -> str | None:
        """Why a table with this header is of no use."""
        if self.required in self.fields(header.names):
            return None
        return (
            f"has no column for {self.required}. Its columns are {shown_headers(header.names)}. "
            f'Name the right one in the config, as in columns = {{ {self.required} = "Header" }}.'
        )

    def check(self, header: Header, path: Path) -> None:
        if problem := self.problem(header):
            raise InputError(f"{path} {problem}")

    def check_size(self, rows: int, path: Path) -> None:
        """Refuse more rows than this kind of table may have."""
        if rows > limits.MAX_ROWS:
            raise limits.too_many_rows(path)

    def _meaning(self, header: str) -> tuple[str, float] | None:
        if len(header) > 200:
            return None
        if exact := self._meanings.get(_name(header)):
            return exact
        repeated = self._meanings.get(_COPY_NUMBER.sub("", folded(header)))
        if repeated and repeated[0] in LIST_FIELDS:
            return repeated
        with_unit = self._meanings.get(folded(_UNIT.sub("", header)))
        if with_unit:
            return with_unit[0], with_unit[1] + 0.5
        # JIRA has no severity of its own, so exports "Custom field (Severity)", in the account's language.
        custom = self._meanings.get(folded(header.partition("(")[2]))
        return (custom[0], custom[1] + 0.75) if custom and custom[0] == "severity" else None


def _name(header: str) -> str:
    return folded(header) or header.strip()  # "#" is a header too


def lead(cells: Sequence[str]) -> str:
    """The first text of a row. A byte-order mark within a file hides the quotes that follow it."""
    return next(filter(None, cells), "").lstrip("\ufeff").strip('"')


def same_header(one: str, other: str) -> bool:
    return _name(one) == _name(other)


def shown_headers(names: Collection[str]) -> str:
    return listed(map(quoted, dict.fromkeys(filter(None, names))), 20) or "unnamed"
