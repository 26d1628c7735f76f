"""Cells are text. These mark what a workbook or a list knew about one beyond its text."""

import re
import unicodedata

Row = tuple[int, list[str]]  # its line in the file, and its cells without surrounding space

SEPARATOR = "\x1f"  # between values that the file itself kept apart

# How scripts and people write an empty cell.
_BLANKS = frozenset(("", "-", "--", "---", "–", "—", "n/a", "#n/a", "na", "nan", "nat", "none", "null", "\\n", "[]"))
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060]")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"|\'(\d[\d.]*)')  # the two ways to stop Excel from making a number


class Number(str):
    """Stored as a number, so any trailing zeros are lost."""

    __slots__ = ()


class StoredDate(str):
    """Stored as a date, and written here in ISO 8601."""

    __slots__ = ()


class Covered(str):
    """Empty, because it is merged with the cell above."""

    __slots__ = ()


def tidied(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)).replace("\xa0", " ").strip()
    if cell.startswith(("=", "'")) and (kept := _KEPT_AS_TEXT.fullmatch(cell)):
        return kept[1] or kept[2] or ""
    return cell


def is_blank(cell: str) -> bool:
    return len(cell) <= 4 and cell.lower() in _BLANKS
