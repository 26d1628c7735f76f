"""The rows of an .xlsx workbook's sheets, as text."""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, time
from functools import partial
from pathlib import Path
from typing import Any

from bugcurve.connectors.files import limits
from bugcurve.connectors.files.formats.table import Covered, Number, Row, StoredDate
from bugcurve.errors import InputError

_MERGE = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
_FIXED_DECIMALS = re.compile(r"0\.(0+)")


def is_workbook(raw: bytes) -> bool:
    return raw.startswith(b"PK\x03\x04")


def sheets_of(raw: bytes, path: Path) -> dict[str, Callable[[], Iterator[Row]]]:
    """Each visible sheet by its name, as a function that starts on its rows."""
    import openpyxl

    warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions, which are not read
    with _refusing_damage(path):
        archive = zipfile.ZipFile(io.BytesIO(raw))
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError(f"{path} is an archive but not an .xlsx workbook. Unpack it, or save it as .xlsx or CSV.")
        if sum(member.file_size for member in archive.infolist()) > limits.MAX_BYTES:
            raise limits.past_limit(path, limits.MAX_BYTES, "bytes once unpacked")
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True, keep_links=False)
        return {sheet.title: partial(_rows, sheet, path) for sheet in book.worksheets if sheet.sheet_state == "visible"}


@contextmanager
def _refusing_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception:  # openpyxl has no error of its own: a damaged file raises whatever it trips over
        raise InputError(f"{path} is damaged or not an .xlsx workbook. Save it again, as .xlsx or CSV.") from None


def _rows(sheet: Any, path: Path) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state too small a size, which would cut rows off
    cell_count = 0
    with _refusing_damage(path):
        merges = _downward_merges(sheet)
        merged: list[tuple[int, int]] = []
        for number, cells in enumerate(sheet.iter_rows(), 1):
            cell_count += len(cells)
            if cell_count > limits.MAX_CELLS:
                raise limits.past_limit(path, limits.MAX_CELLS, "cells", "Save it as CSV.")
            texts = [*map(_text, cells)]
            while texts and not texts[-1]:
                texts.pop()
            merged = [(column, last) for column, last in merged if last >= number]
            for column, _ in merged if texts else ():
                texts += [""] * (column - len(texts))
                texts[column - 1] = Covered()
            merged += merges.get(number, [])
            yield number, texts


def _downward_merges(sheet: Any) -> dict[int, list[tuple[int, int]]]:
    """By its first row, the column and the last row of each merge. Read-only sheets do not list them."""
    from openpyxl.utils import column_index_from_string

    merges = defaultdict(list)
    with sheet._get_source() as source:
        for column, first, last in _MERGE.findall(source.read()):
            merges[int(first)].append((column_index_from_string(column.decode()), int(last)))
    return merges


def _text(cell: Any) -> str:
    match cell.value:
        case None:
            return ""
        case str(text):
            return text.strip()
        case bool(flag):
            return str(flag)
        case int(number) | float(number):
            shown = _FIXED_DECIMALS.fullmatch(cell.number_format or "")
            padded = f"{number:.{len(shown[1])}f}" if shown else None
            return Number(padded if padded and float(padded) == number else repr(number).removesuffix(".0"))
        case datetime() as moment:
            return StoredDate(moment.date().isoformat() if moment.time() == time() else moment.isoformat())
        case other:
            return str(other)
