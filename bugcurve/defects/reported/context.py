"""What the text around a number says: what it is the version of, and whether the reporter ran it."""

import re
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from bugcurve.defects.reported.sections import as_label
from bugcurve.defects.reported.words import FILLER, GRAMMAR, VERSION_WORDS, asks_for_version, checksum, words_in


class Mark(StrEnum):
    FIELD = "f"  # from one of the issue's own fields
    ANSWER = "a"  # the first number under its heading or after its key, and on the first line there
    CALLED_VERSION = "v"  # "v1.2", "version 1.2"
    LISTED = "l"  # only its subject comes before it on the line, as in "name: 1.2"
    COMPOUND = "h"  # its subject ends a longer name, as in "plugin-for-name"
    JOINED = "j"  # continues a list: "1.1 and 1.2"
    PLACE = "p"  # "on 1.2", "with 1.2"
    RANGE = "r"  # "broke between 1.1 and 1.2": only the second has the bug
    CODE = "c"
    PATH = "/"  # never stored: a number in a path or an address is no clue


class Build(StrEnum):
    RELEASE = ""
    CANDIDATE = "rc"  # also alphas and betas
    DEVELOPMENT = "dev"
    NUMBERED_DEVELOPMENT = "dev1"  # 1.2.0-dev-345
    AFTER_TAG = "git"  # 1.2.0-34-gabcdef0, as `git describe` writes
    AFTER_CANDIDATE = "rcgit"  # 1.2.0-rc1-34-gabcdef0


class Before(NamedTuple):
    key: str  # of a "Key: value" line, if it asks for a version
    subject: str  # checksums of the words that name what is versioned
    marks: str
    was_run: bool


_PLACES = ("on", "with", "under")
_SUBJECT_WORDS = 3
_WORDS_IN_A_KEY = 6
_KEY = re.compile(r"[\W\d]*(.+?)(?::|=>?|\||\?|：|\t| - )")
_ASIDE = re.compile(r"\([^()]*\)|\b\d+\.x\b|\[x\]|\[[^\[\]]*\d[^\[\]]*\]|\b[0-9a-f]{7,40}\b")
_TAG = re.compile(r"</?\w+>")
_CLAUSE_END = re.compile(r"[;!?]|[.,] |\bbut\b|\bhowever\b|\bwhereas\b|\bwhile\b")
_COMPOUND = re.compile(r"[^\W_][-_/][^\W_]+[\W_]*(?:v|version)?\W*$")
_PATH = re.compile(r"(?:^|\s)(?!\W?@)\S*[/\\](?:\S*[^\s:])?$|://\S*$|(?:^|\s)/\S*$|\d:$")
_NOT_RUN = re.compile(
    r"\b(?:e\.? ?g|ex|examples?|such as|for instance|before|prior to|until|unlike|than|compared (?:to|with)|between"
    r"|requires?|required|minimum|deprecated|removed|added|fixed|resolved|newer version|latest available"
    r"|(?:upgrad|updat|migrat|mov|switch|bump|com|regress)\w* (?:\S+ ){0,2}from"
    r"|(?:downgrad|revert|roll)\w*(?: \S+){0,3}|back to|last (?:known )?(?:good|working)|previous(?:ly)?"
    r")\W+(?:(?!to )[a-z.]+\W+){0,2}v?$|(?:[<≤≥]|[^=-]>)=? ?v?$|\[ \]"
)
_WORKS = re.compile(r"\b(?:work(?:s|ed|ing)?|fine|ok|okay|correctly|passes|succeeds)\b(?! ?around)")
_FAILS = re.compile(r"(?:\bnot|n['’]?t|\bno longer|\bnever|\bstop(?:s|ped)?|\bfails? to)(?: \w+)? work|\bbr(?:oke|eak)")
_NO_BUG = re.compile(
    r"(?:\bnot|n['’]?t|\bcannot|\bnever|\bunable to)(?: \w+){0,2} (?:happen|occur|repro|present|affect|exist|see|crash"
    r"|an? (?:issue|problem)|the case|have th)|\bno (?:such )?(?:problem|issue|error|crash)"
    r"|\b(?:will|going to|would|deprecate[ds]?|was stable)\b"
)
NOT_RUN_AFTER = re.compile(
    r"[ `*)]{0,3}(?:[,:(-] ?)?(?:(?:it|this|which|everything|all|is|was|and it|still|also|seems to|used to|are|were) ){0,3}"
    r"(?:work(?:s|ed|ing)?\b(?! ?around)|fine\b|ok\b|good\b|unaffected|not affected|available"
    r"|(?:does|did|do) ?n[o'’]t (?:have|happen|show|exhibit|crash))"
    r"| ?(?:%|[kmgt]i?b\b|[mµun]?s\b|sec|[mg]hz|fps|px\b)|[/\\][a-z]{2}|\W{0,2} ?(?:=>|->|→|to) ?v?\d+\.\d",
    re.IGNORECASE,
)
LIST_SEPARATOR = re.compile(r"[`*]*(?: ?\([^()]*\))?(?: ?[,/&;] ?|,? (?:and|or|as well as) (?:also )?)[`*]*[vV]?")
CHANGE_SEPARATOR = re.compile(r"\W{0,2} ?(?:=>|->|→|to) ?[vV]?")

_DEVELOPMENT = re.compile(
    r"(?<![a-z])(?:dev(?:el)?|nightly|canary|snapshot|insiders?|next|pre|experimental|master|main)(?![a-z])"
)
_CANDIDATE = re.compile(r"(?<![a-z])(?:rc|alpha|beta|preview)(?![a-z])|^(?:[ab]|[.-]m|[.-]cr)\d{1,2}(?![\da-z])")
_AFTER_TAG = re.compile(r"[-+.]r?[1-9]\d*[-.]g[0-9a-f]{6}|\+git")


@lru_cache(maxsize=8192)
def read_before(text: str, starts_line: bool) -> Before:
    """`text` is short: it runs up to the number from the line's start, or from the number before."""
    key = ""
    if starts_line and (pair := _KEY.match(text)) and (key := key_in(pair[1])):
        text = text[pair.end() :]
    lower = _TAG.sub(" ", text.casefold()) if "<" in text else text.casefold()
    if ("/" in lower or "\\" in lower or lower.endswith(":")) and _PATH.search(lower):
        return Before(key, "", Mark.PATH, was_run=False)
    clause = _CLAUSE_END.split(_ASIDE.sub(" ", lower))[-1]
    pieces = words_in(clause)
    marks = ""
    while pieces and (pieces[-1] in FILLER or (pieces[-1] == "of" and len(pieces) > 1)):
        if pieces.pop() in VERSION_WORDS or lower.endswith(("v", "v.")):
            marks = Mark.CALLED_VERSION.value
    subject: list[str] = []
    while pieces and len(subject) < _SUBJECT_WORDS and pieces[-1] not in GRAMMAR:
        if (word := pieces.pop()) not in FILLER:
            subject.insert(0, checksum(word))
    if lower.endswith(("==", "@")):
        marks = Mark.CALLED_VERSION.value
    if starts_line and FILLER.issuperset(pieces):
        marks += Mark.LISTED
    if "between" in clause:
        marks += Mark.RANGE
    if not subject and pieces and pieces[-1] in _PLACES:
        marks += Mark.PLACE
    if subject and _COMPOUND.search(clause[-40:]):
        marks += Mark.COMPOUND
    return Before(key, " ".join(subject), marks, not (_NOT_RUN.search(lower[-60:]) or _says_it_works(clause)))


def key_in(text: str) -> str:
    """The text as a key, if it is a few words that ask for a version."""
    label = as_label(_ASIDE.sub("", text).partition("(")[0])
    words = words_in(label)
    is_question = bool(words) and words[0] in ("what", "which")
    is_label = len(words) <= _WORDS_IN_A_KEY and not {"i", "we", "my", "it", "this"}.intersection(words)
    return (
        label if (is_question or is_label) and not any(map(str.isdigit, label[:1])) and asks_for_version(label) else ""
    )


def _says_it_works(clause: str) -> bool:
    return bool(_NO_BUG.search(clause) or (_WORKS.search(clause) and not _FAILS.search(clause)))


def build_of(suffix: str) -> Build:
    suffix = suffix.casefold()
    if development := _DEVELOPMENT.search(suffix):
        numbered = any(map(str.isdigit, suffix[development.end() :]))
        return Build.NUMBERED_DEVELOPMENT if numbered else Build.DEVELOPMENT
    if _AFTER_TAG.search(suffix):
        return Build.AFTER_CANDIDATE if _CANDIDATE.search(suffix) else Build.AFTER_TAG
    return Build.CANDIDATE if _CANDIDATE.search(suffix) else Build.RELEASE
