"""The rows of a CSV or tab-separated file."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path

from bugcurve.connectors.files import limits
from bugcurve.connectors.files.formats.table import Row
from bugcurve.errors import InputError

DELIMITERS = ",;\t|"

_LINE = re.compile(r"[^\r\n]+(?:\r*\n|\r)?|\r\n?|\n")
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*[\r\n]', re.IGNORECASE)
_QUOTING = (
    "Put a cell that holds a quote in quotes, and double the quote within. If the file is cut off, export it again."
)


def possible_delimiters(text: str) -> str:
    hint = _EXCEL_HINT.match(text)
    return hint[1] if hint and hint[1] not in '"\r \x00' else DELIMITERS


def delimited_rows(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    # The limit is the whole process's, and its default is less than a long stack trace.
    csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_CELL_LENGTH))
    # Unless it is strict, the reader lets a stray quote swallow the rows that follow.
    reader = csv.reader(_lines(text, path), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            if len(cells) > limits.MAX_COLUMNS:
                raise limits.past_limit(f"{path}, line {line}", limits.MAX_COLUMNS, "columns")
            if line > 1 or not _EXCEL_HINT.match(text):
                yield line, [*map(str.strip, cells)]
            line = reader.line_num + 1
    except csv.Error as error:
        if "field limit" in str(error):
            raise _too_long(path, line) from None
        raise InputError(f"{path}, line {line}: a quote that opens in this row is not closed. {_QUOTING}") from None


def _lines(text: str, path: Path) -> Iterator[str]:
    for number, line in enumerate(_LINE.finditer(text), 1):
        if line.end() - line.start() > limits.MAX_CELL_LENGTH:
            raise _too_long(path, number)
        yield line[0]


def _too_long(path: Path, line: int) -> InputError:
    fix = "Leave descriptions and comments out of the export."
    return limits.past_limit(f"{path}, line {line}", limits.MAX_CELL_LENGTH, "characters in a cell or line", fix)
