"""Whether a heading, or the words before a number, mean the project or something else."""

import re
from collections.abc import Collection, Iterable
from enum import Enum, auto
from functools import cache, lru_cache

from bugcurve.defects.reported.headings import hidden
from bugcurve.defects.reported.vocabulary import (
    ENVIRONMENT,
    ENVIRONMENT_WORDS,
    FILLER,
    FOUND_WORDS,
    GRAMMAR,
    NOT_RUN_WORDS,
    QUESTION_FILLER,
    asks_for_version,
    checksum,
    words_in,
)

# A repository's name often has one of these, and the product's does not.
_AFFIXES = re.compile(
    r"^(?:lib|py|go-|node-|python-|apache-)|(?:[-.]?js|[-.](?:py|rs|go|lang|core|cli|project|server))$"
)
_PARTS = frozenset(
    map(checksum, ("core", "server", "cli", "app", "desktop", "engine", "sdk", "js", "package", "library"))
)
_ENVIRONMENT = frozenset(map(checksum, ENVIRONMENT))
_ASIDE = re.compile(r"\([^()]*\)?")


class Means(Enum):
    PROJECT = auto()
    NOTHING = auto()  # no thing is named: "Version", "crashes in 1.2"
    RELATED = auto()  # the project's name and more, which may be the project or a companion to it
    UNKNOWN = auto()
    ENVIRONMENT = auto()  # an operating system, a compiler and the like
    NOT_RUN = auto()  # "Last working version"


def spellings(names: Iterable[str]) -> set[str]:
    """Each name without its owner and its punctuation, with and without a language's affix."""
    whole = {name.casefold().rpartition("/")[2] for name in names}
    short = {stem for name in whole if len(stem := _AFFIXES.sub("", name)) > 2}
    return {spelling for name in whole | short if (spelling := re.sub(r"[\W_]", "", name)[:40])}


@lru_cache(maxsize=2048)
def thing_in(key: str) -> tuple[str, ...]:
    """What a key asks for the version of, in the form of a clue's subject."""
    words = (word for word in words_in(key) if word not in FILLER and word not in GRAMMAR)
    return tuple(checksum(word) for word in words if word not in QUESTION_FILLER or checksum(word) in _PARTS)


def _abbreviations(name: str) -> set[str]:
    """Its first letter, perhaps one more, and its end: "tf", "nvim" and "sklearn" are made so."""
    ends = [(at, name[at:] if at < len(name) - 2 else "") for at in range(2, len(name) + 1)]
    return {name[0] + letter + end for at, end in ends for letter in ("", *name[2:at])} - ENVIRONMENT - {name[0]}


class Product:
    def __init__(self, names: Collection[str], version_headings: Iterable[str]) -> None:
        self._names: set[tuple[str, ...]] = set()
        for name in names:
            self._names.add(tuple(map(checksum, words_in(name.rpartition("/")[2]))))
        for name in spellings(names):
            # "VS Code" is vscode, and a daemon, a compiler or a library adds a letter or three.
            self._names |= {(checksum(name[:at]), checksum(name[at:])) for at in range(1, len(name))}
            self._names |= {
                (checksum(variant),) for variant in (name, f"{name}d", f"{name}c", f"lib{name}", f"{name}js")
            }
        self._names.discard(())
        self._abbreviations = {checksum(short) for name in spellings(names) for short in _abbreviations(name)}
        # An implementation of a language adds a letter to its name, and calls itself by the language's.
        self._languages = {(checksum(name[1:]),) for name in spellings(names) if name[1:] in ENVIRONMENT}
        self._configured = [words for heading in version_headings if (words := words_in(_ASIDE.sub("", heading)))]
        self.has_configured_headings = bool(self._configured)
        self.subject = cache(self._subject)
        self.question = cache(self._question)
        self.is_configured = cache(self._is_configured)
        self.is_longer_name = cache(self._is_longer_name)

    def is_name(self, words: tuple[str, ...]) -> bool:
        return words in self._names

    def _is_longer_name(self, words: tuple[str, ...]) -> bool:
        """As "Name CLI" is, which may be the project or a companion with versions of its own."""
        return any(words[:at] in self._names for at in range(1, len(words))) and not self._ends_in_name(words)

    def is_its_language(self, words: tuple[str, ...]) -> bool:
        return words in self._languages

    def is_abbreviation(self, words: tuple[str, ...]) -> bool:
        return len(words) == 1 and words[0] in self._abbreviations

    def _is_configured(self, label: str, subject: tuple[str, ...] = ()) -> bool:
        """Whether `version_headings` names this heading or key, with or without what it has in brackets."""
        forms = (words_in(label), words_in(_ASIDE.sub("", label)))
        return any(
            words in forms or hidden(words) == label or tuple(map(checksum, words)) == subject
            for words in self._configured
        )

    def _subject(self, words: tuple[str, ...], compound: bool = False) -> Means:
        if not words:
            return Means.NOTHING
        stem = words[:-1] if words[-1] in _PARTS and len(words) > 1 else words
        for candidate in (words, stem):
            for length in range(len(candidate), 0, -1):
                if candidate[-length:] in self._names:
                    return Means.RELATED if compound and length == 1 < len(candidate) else Means.PROJECT
        if self._holds_name(words):
            return Means.RELATED
        return Means.ENVIRONMENT if _ENVIRONMENT.intersection(words) else Means.UNKNOWN

    def _ends_in_name(self, words: tuple[str, ...]) -> bool:
        return any(words[at:] in self._names for at in range(len(words)))

    def _holds_name(self, words: tuple[str, ...]) -> bool:
        if self.is_abbreviation(words):
            return True
        return any(words[at : at + length] in self._names for at in range(len(words)) for length in (1, 2, 3))

    def _question(self, label: str) -> Means | None:
        """Whose version a heading or a key asks for. None if it asks for none."""
        plain = _ASIDE.sub("", label).partition("?")[0]
        words = words_in(plain)
        named = tuple(checksum(word) for word in words if word not in FILLER and word not in GRAMMAR)
        things = tuple(
            checksum(word)
            for word in words
            if (checksum(word),) in self._names or not (word in FILLER or word in GRAMMAR or word in QUESTION_FILLER)
        )
        is_project = (
            named in self._names or things in self._names or (things[:-1] in self._names and things[-1] in _PARTS)
        )
        if not asks_for_version(label):
            is_name = is_project and (len(words) <= len(things) or ENVIRONMENT_WORDS.intersection(words))
            if is_name or (len(words) <= 2 and not things and FOUND_WORDS.intersection(words)):
                return Means.NOTHING
            return Means.ENVIRONMENT if things and _ENVIRONMENT.issuperset(things) and not is_project else None
        if NOT_RUN_WORDS.intersection(words):
            return Means.NOT_RUN
        if is_project or self.is_abbreviation(things):
            return Means.PROJECT
        if self._holds_name(things):
            return Means.RELATED
        if _ENVIRONMENT.intersection(things) or (len(words) == 2 and words[0] in ("system", "platform", "git")):
            return Means.ENVIRONMENT
        return Means.UNKNOWN if things else Means.NOTHING
