"""Lines and tables that can be printed on a terminal or written as Markdown."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from bugcurve.common.formatting import figure, visible

# All that could start emphasis, a link, a tag, an entity, a formula, an emoji, a mention or a reference, or end a cell.
_MARKUP = re.compile(r"[\\`*_~\[\]<>&|$#@!]|:(?=\S)|(?<=www)\.|^\s*[-+=]|(?<=\d)[.)](?= )", re.IGNORECASE)


@dataclass(frozen=True)
class Line:
    text: str
    tone: Literal["", "heading", "ready", "not_ready", "unknown"] = ""


@dataclass(frozen=True)
class Table:
    headers: Sequence[str]
    rows: Sequence[Sequence[object]]


Block = Line | Table


def cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return figure(value)
    return "-" if value is None else visible(str(value))


def markdown(blocks: Iterable[Block]) -> str:
    """A tracker's text stays text."""
    return "\n\n".join(_line(block) if isinstance(block, Line) else _table(block) for block in blocks) + "\n"


def _escaped(text: str) -> str:
    return _MARKUP.sub(lambda match: f"{match[0][:-1]}\\{match[0][-1]}", visible(text).strip())


def _line(line: Line) -> str:
    text = _escaped(line.text)
    return f"### {text}" if line.tone == "heading" else f"**{text}**" if line.tone else text


def _table(table: Table) -> str:
    heading, *body = (" | ".join(_escaped(cell(value)) for value in row) for row in (table.headers, *table.rows))
    return "\n".join(f"| {row} |" for row in (heading, " | ".join(["---"] * len(table.headers)), *body))
