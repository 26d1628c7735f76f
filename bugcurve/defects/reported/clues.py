"""What is kept of an issue's text: each version in it, with its heading and a few marks, and none of its prose.

Every pattern here looks at a bounded stretch of text, so the time taken is linear in the body's length.
"""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from bugcurve.defects.reported.context import (
    CHANGE_SEPARATOR,
    LIST_SEPARATOR,
    NOT_RUN_AFTER,
    Before,
    Build,
    Mark,
    build_of,
    key_in,
    read_before,
)
from bugcurve.defects.reported.sections import as_label, sections
from bugcurve.defects.reported.words import asks_for_version

MOST_CLUES = 60
_MOST_NUMBERS_IN_A_BLOCK = 50  # or one pasted log would use up the clues before the form's answer
_CONTEXT = 120
# It starts at the first dot, because a search for one fixed character is several times faster than for any digit.
_NUMBER = re.compile(
    r"(\.(?<=[0-9]\.)[0-9]{1,4}(?:\.[0-9]{1,10}){0,2})(?!\.?[0-9])"
    r"((?: (?i:rc|alpha|beta)(?![a-z]))?(?:[-+._~]?[A-Za-z0-9]{1,40}){0,8}+)"
)
_WHOLE_NUMBER = re.compile(r"[\s`*]{0,9}[vV]?([1-9][0-9]{0,3})[`*]{0,3}(?:[ \r]{0,9}(?:\n|$)| \()")
_WORD = re.compile(r"[^\W\d_]")
_ANSWER, _JOINED, _CODE, _FIELD = Mark.ANSWER.value, Mark.JOINED.value, Mark.CODE.value, Mark.FIELD.value


class Clue(NamedTuple):
    heading: str
    key: str
    subject: tuple[str, ...]
    numbers: tuple[int, ...]
    build: Build
    marks: str


def version_clues(body: str | None, title: str = "", fields: Iterable[tuple[str, str]] = ()) -> tuple[str, ...]:
    """`fields` are the names and values of the issue's own fields."""
    clues: list[str] = []
    for name, value in fields:
        clues += _clues_in(value, as_label(name), _FIELD, is_answer=True)
    answered = None
    for heading, text, in_code in sections(body or ""):
        is_answer = heading != answered
        if "." in text:
            clues += _clues_in(text, heading, _CODE * in_code, is_answer)
        elif is_answer and (whole := _WHOLE_NUMBER.match(text)) and asks_for_version(heading):
            clues.append(f"{heading}|||{whole[1]}||{_ANSWER}")
        if is_answer and len(text.strip()) > 12:  # more than the line that opens a block of code
            answered = heading
    if "." in title:
        clues += _clues_in(title, "", "", is_answer=False)
    if len(clues) > MOST_CLUES:
        clues = sorted(dict.fromkeys(clues), key=_is_unasked)[:MOST_CLUES]
    return tuple(clues)


@lru_cache(maxsize=16384)
def parse_clue(text: str) -> Clue | None:
    """None for one that another version of the reader wrote. The next full scan replaces it."""
    try:
        heading, key, subject, numbers, build, marks = text.split("|")
        return Clue(heading, key, tuple(subject.split()), tuple(map(int, numbers.split("."))), Build(build), marks)
    except ValueError:
        return None


def _is_unasked(clue: str) -> bool:
    heading, key, _ = clue.split("|", 2)
    return not (key or asks_for_version(heading))


def _clues_in(text: str, heading: str, marks: str, is_answer: bool) -> Iterator[str]:
    end, key = 0, ""
    before = Before("", "", "", was_run=True)
    for number in islice(_NUMBER.finditer(text), _MOST_NUMBERS_IN_A_BLOCK):
        dot = number.start()
        start = max(end, dot - _CONTEXT)
        _, line_break, lead = text[start:dot].rpartition("\n")
        starts_line = bool(line_break) or start == 0
        words = lead.rstrip("0123456789")
        major = lead[len(words) :]
        own_marks = marks
        if starts_line:
            before = read_before(words, True)
            key = before.key
            line = dot - len(lead)
            if key or (is_answer and not end and line < _CONTEXT and not _has_words(text[:line])) or (line > 7 and (key := _key_above(text[max(line - _CONTEXT, 0) : line]))):
                own_marks += _ANSWER
        elif start == end and LIST_SEPARATOR.fullmatch(words):
            own_marks += _JOINED
            if Mark.RANGE in before.marks:
                before = before._replace(was_run=True)
        elif start == end and CHANGE_SEPARATOR.fullmatch(words):
            before = before._replace(was_run=True)
        elif before.marks != Mark.PATH or " " in words:
            before, key = read_before(words, False), key if start == end else ""
        end = number.end()
        rest, suffix = number.groups()
        is_number = 0 < len(major) < 5 and not (words[-1:] == "." and words[-2:-1].isdigit())
        if not (before.was_run and is_number) or NOT_RUN_AFTER.match(
            text, end if len(suffix) > 3 else end - len(suffix)
        ):
            continue
        is_version = key or Mark.CALLED_VERSION in before.marks or (_ANSWER in own_marks and asks_for_version(heading))
        if is_version or not _may_be_address(major, rest):
            build = build_of(suffix) if suffix else ""
            yield f"{heading}|{key}|{before.subject}|{major}{rest}|{build}|{before.marks}{own_marks}"


def _has_words(lines: str) -> bool:
    """Fences and typed commands aside."""
    return any(_WORD.search(line) and not _is_preamble(line) for line in lines.split("\n"))


def _is_preamble(line: str) -> bool:
    return line.lstrip()[:1] in ("`", "~", "$", "<", "%", ">") or "version" in line or " -v" in line


def _key_above(lines: str) -> str:
    """The question on the line above, where a template has no headings."""
    if "ersion" not in lines:
        return ""
    above = lines.rstrip("\r\n `=-").rpartition("\n")[2]
    is_question = above.rstrip("*_").endswith((":", "?")) or lines.rstrip().endswith(("==", "--"))
    return key_in(above) if is_question and "." not in above[3:] else ""


def _may_be_address(major: str, rest: str) -> bool:
    return rest.count(".") == 3 and major != "0" and all(int(part) < 256 for part in (major + rest).split("."))
