"""Labels that name the version in which a bug was found."""

import re
from functools import lru_cache

from bugcurve.defects.reported.builds import build_of
from bugcurve.defects.reported.clues import Clue
from bugcurve.defects.reported.context import Mark
from bugcurve.defects.reported.vocabulary import FOUND_WORDS, VERSION_WORDS, checksum, words_in

_LABEL = re.compile(
    r"(\D{0,60}?)v?([0-9]{1,4}(?:\.[0-9]{1,8}){1,3})(?:\.x)?([-.]?(?:dev|rc|alpha|beta|pre)[-.\d]*)?", re.I
)
_FOUND_WORDS = FOUND_WORDS | {"regression", "bug", "since"}


@lru_cache(maxsize=4096)
def label_clue(label: str) -> Clue | None:
    """Any other word is its subject, so "backport 1.2" and "python-3.12" are not taken for the project's."""
    parts = _LABEL.fullmatch(label.strip())
    if not parts:
        return None
    words = [word for word in words_in(parts[1]) if word not in ("in", "on", "v")]
    subject = tuple(checksum(word) for word in words if word not in _FOUND_WORDS and word not in VERSION_WORDS)
    marks = Mark.ANSWER if _FOUND_WORDS.intersection(words) else ""
    return Clue("", "", subject, tuple(map(int, parts[2].split("."))), build_of(parts[3] or ""), marks)
