"""What trackers and people call things. The words are in a table for each language and for each tracker."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from pathlib import Path

_NOT_A_LETTER_OR_DIGIT = re.compile(r"[\W_]+")
_HERE = Path(__file__).parent
_PATHS = [_HERE / "languages" / "english.toml", *sorted(_HERE.glob("*/*.toml"))]  # earlier headers win
_TABLES = [tomllib.loads(path.read_text("utf-8")) for path in dict.fromkeys(_PATHS)]


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Without case, accents, spaces or punctuation."""
    return _NOT_A_LETTER_OR_DIGIT.sub("", unicodedata.normalize("NFKD", text[:200]).casefold())


def _merged(*sections: str) -> dict[str, tuple[str, ...]]:
    rows: dict[str, tuple[str, ...]] = {}
    for name, words in (row for section in sections for table in _TABLES for row in table.get(section, {}).items()):
        rows[name] = (*rows.get(name, ()), *(folded(word) or word.strip() for word in words.split(",")))
    return {name: tuple(dict.fromkeys(words)) for name, words in rows.items()}


ISSUE_HEADERS = _merged("headers", "vague_headers")
VAGUE_HEADERS = {header for headers in _merged("vague_headers").values() for header in headers}
RELEASE_HEADERS, SERIES_HEADERS = _merged("release_headers"), _merged("series_headers")
PACKAGE_HEADERS = _merged("package_headers")
WORDS = {name: frozenset(words) for name, words in _merged("words").items()}
YES, NO = WORDS["yes"], WORDS["no"]
LIST_FIELDS = ("labels", "affects_versions", "fix_versions", "components")


@cache
def calendar_names(kind: str) -> dict[str, set[int]]:
    """The numbers that each name of `months` or of `days` has, in any of the languages."""
    from babel import Locale  # slow to load, so English is known without it

    numbers: dict[str, set[int]] = {}
    for locale in (Locale.parse(table["locale"]) for table in _TABLES if "locale" in table):
        for widths in getattr(locale, kind).values():
            for number, name in (*widths["wide"].items(), *widths["abbreviated"].items()):
                numbers.setdefault(folded(name), set()).add(number)
    return numbers
