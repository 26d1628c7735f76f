"""What the text around a number says: what it is the version of, and whether the reporter ran it."""

import re
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from bugcurve.defects.reported.headings import as_label, is_sentence
from bugcurve.defects.reported.vocabulary import (
    FILLER,
    GRAMMAR,
    VERSION_WORDS,
    asks_for_version,
    asks_if_it_worked,
    checksum,
    word_set,
    words_in,
)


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


class Before(NamedTuple):
    key: str  # of a "Key: value" line, if it asks for a version
    subject: str  # checksums of the words that name what is versioned
    marks: str
    was_run: bool


IN_A_PATH = Before("", "", "/", was_run=False)
_SUBJECT_WORDS = 3
_WORDS_IN_A_KEY = 6
_KEY = re.compile(r"[\W\d]*+((?:[^:=|?：\t -]|-| (?!- ))++)(?::|=>?|\||\?|：|\t| - )")
_MAY_ASK = re.compile(r"ver|build|release|верс|版本|バージョン")
_ASIDE = re.compile(r"\([^()]*\)|\[(?:x|[^\[\]\d]*\d[^\[\]]*)\]|</?\w+>")
_ANY_PATCH = re.compile(r"\d\.x\b")
_LAST_CLAUSE = re.compile(r".*(?:[;!?]|[., ] (?<!  )|but |however |whereas |while )")
_COMPOUND = re.compile(r"[-_/](?<=[^\W_].)[^\W_]+[\W_]*(?:v|version)?\W*$")
_COMMIT = re.compile(r"g?(?=.*\d)[0-9a-f]{5,40}")
_PLACES = word_set("on with under")

# Each pattern is slow, so it is tried only where one of its words is.
_NOT_RUN_WORDS = word_set(
    """g eg ex example examples such instance before prior until unlike than compared between require requires required
    minimum removed added fixed resolved newer available from back last previous previously downgrade downgraded
    downgrading revert reverted reverting rollback"""
)
_NOT_RUN = re.compile(
    r"\b(?:e\.? ?g|ex|examples?|such as|for instance|before|prior to|until|unlike|than|compared (?:to|with)|between"
    r"|requires?|required|minimum|removed|added|fixed|resolved|newer version|latest available"
    r"|(?:upgrad|updat|migrat|mov|switch|bump|com|regress)\w* (?:\S+ ){0,2}from"
    r"|(?:downgrad|revert|rollback)\w*(?: \S+){0,3}|back to|last (?:known )?(?:good|working)|previous(?:ly)?"
    r")\W+(?:(?!to )[a-z.]+\W+){0,2}v?$"
)
_UNREAL_WORDS = word_set("will going would deprecate deprecated deprecates")
_WORKS_WORDS = word_set("work works worked working fine ok okay correctly passes succeeds")
_FAILS = re.compile(
    r"(?:\bnot|n['’]?t|\bno longer|\bnever|\bstop(?:s|ped)?|\bfails? to)(?: \w+)? work|\bbr(?:oke|eak)|work ?around"
)
_NO_WORDS = word_set("no not t cannot never unable cant dont doesnt didnt isnt")
_NO_BUG = re.compile(
    r"(?:\bnot|n['’]?t|\bcannot|\bnever|\bunable to)(?: \w+){0,2} (?:happen|occur|repro|present|affect|exist|see|crash"
    r"|an? (?:issue|problem)|the case|have th)|\bno (?:such )?(?:problem|issue|error|crash)"
)
NOT_RUN_AFTER = re.compile(
    r"(?:[ `*)]{0,3}+(?:[,:(-] ?)?+"
    r"(?:(?:it|this|which|everything|all|is|was|and it|still|also|seems to|used to|are|were) ){0,3}+"
    r"(?:work(?:s|ed|ing)?\b(?! ?around)|fine\b|ok(?:ay)?\b|good\b|(?:all )?right\b|alright"
    r"|unaffected|not affected|available"
    r"|(?:does|did|do) ?n[o'’]t (?:have|happen|show|exhibit|crash))"
    r"|[/\\][a-z]{2}|[`*)]{0,2} ?(?:=>|->|→|to) ?v?\d{1,4}\.\d)",
    re.IGNORECASE,
)
_LIST_SEPARATOR = re.compile(r"[`*]*(?: ?\([^()]*\))?(?: ?[,/&;] ?|,? (?:and|or|as well as) (?:also )?)[`*]*[vV]?")
_CHANGE_SEPARATOR = re.compile(r"[`*)]{0,2} ?(?:=>|->|→|to) ?[vV]?")


@lru_cache(maxsize=8192)
def read_before(text: str, starts_line: bool) -> Before:
    """`text` is short: it runs up to the number from the line's start, or from the number before."""
    lower = text.lower()
    if _ends_in_path(lower):
        return IN_A_PATH
    key = marks = ""
    if starts_line and _MAY_ASK.search(lower) and (pair := _KEY.match(text)) and (key := _key_in(pair[1])):
        lower, marks = text[pair.end() :].lower(), Mark.ANSWER.value
    plain = _ASIDE.sub(" ", lower) if "(" in lower or "[" in lower or "<" in lower else lower
    earlier = _LAST_CLAUSE.match(plain)
    clause = plain[earlier.end() :] if earlier else plain
    words = words_in(_ANY_PATCH.sub("", clause) if ".x" in clause else clause)
    was_run = _was_run(plain, clause, {*words})
    if "between" in words:
        marks += Mark.RANGE
    is_called_version = lower.endswith(("v", "v.", "==", "@"))
    while words and ((last := words[-1]) in FILLER or last == "of" or (not last.isalpha() and _COMMIT.fullmatch(last))):
        is_called_version |= words.pop() in VERSION_WORDS
    if is_called_version:
        marks += Mark.CALLED_VERSION
    if words and words[-1] in _PLACES:
        marks += Mark.PLACE
    subject: list[str] = []
    while words and len(subject) < _SUBJECT_WORDS and words[-1] not in GRAMMAR:
        if (word := words.pop()) not in FILLER:
            subject.insert(0, checksum(word))
    if starts_line and FILLER.issuperset(words) and not (earlier and words_in(earlier[0])[_SUBJECT_WORDS:]):
        marks += Mark.LISTED
    if len(subject) > 1 and _COMPOUND.search(clause[-40:]):
        marks += Mark.COMPOUND
    return Before(key, " ".join(subject), marks, was_run)


def read_between(previous: Before, text: str) -> Before:
    """For a number that follows another on its line, with `text` between them."""
    if previous is IN_A_PATH and " " not in text:
        return previous
    if _LIST_SEPARATOR.fullmatch(text):
        marks = previous.marks.replace(Mark.ANSWER, "").replace(Mark.JOINED, "") + Mark.JOINED
        return Before(previous.key, previous.subject, marks, previous.was_run or Mark.RANGE in marks)
    if _CHANGE_SEPARATOR.fullmatch(text):
        return previous._replace(was_run=True)
    before = read_before(text, False)
    return Before(previous.key, *before[1:]) if previous.key and before.was_run else before


def key_above(lines: str) -> str:
    """The question on the line above, where a template has no headings."""
    if "ersion" not in lines:
        return ""
    above = lines.rstrip("\r\n `=-").rpartition("\n")[2]
    is_question = above.rstrip("*_").endswith((":", "?")) or lines.rstrip().endswith(("==", "--"))
    return _key_in(above) if is_question and "." not in above[3:] else ""


@lru_cache(maxsize=2048)
def _key_in(text: str) -> str:
    """The text as a key, if it is a few words that ask for a version."""
    label = as_label(_ASIDE.sub("", text).partition("(")[0])
    words = words_in(label)
    is_question = words[:1] in (["what"], ["which"])
    is_label = len(words) <= _WORDS_IN_A_KEY and not is_sentence(words) and not {"this", "it"}.intersection(words)
    return label if (is_question or is_label) and asks_for_version(label) else ""


def _ends_in_path(text: str) -> bool:
    """Or in an address, a time or a longer number. "@scope/name@" and "owner/image:" are names."""
    last = text.rpartition(" ")[2]
    if last[-2:-1].isdigit() and last[-1] in ".:":
        return True
    if "/" not in last and "\\" not in last:
        return False
    is_name = "@" in last[:2] or (last.endswith(":") and "://" not in last and not last.startswith("/"))
    return not is_name


def _was_run(text: str, clause: str, words: set[str]) -> bool:
    """Not if it is an example, a bound, a version that works, or one that is only talked about."""
    is_in_template = "[ ]" in text or (text.startswith("##") and ("(" in text or "[" in text))
    if is_in_template or "was stable" in text or "as it d" in clause or not _UNREAL_WORDS.isdisjoint(words):
        return False
    if "?" in text and asks_if_it_worked(text):
        return False
    sign = text.rstrip("v= ")
    if sign.endswith(("<", ">", "≤", "≥")) and not sign.endswith(("=>", "->")) and sign.strip("> "):
        return False
    if (not _NOT_RUN_WORDS.isdisjoint(words) or "g." in text or "ex." in text) and _NOT_RUN.search(text[-60:]):
        return False
    if not _NO_WORDS.isdisjoint(words) and _NO_BUG.search(clause):
        return False
    return _WORKS_WORDS.isdisjoint(words) or _FAILS.search(clause) is not None
