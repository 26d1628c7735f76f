"""What is kept of an issue's text: each version in it, with its heading and a few marks, and none of its prose.

Each stretch between two numbers is searched once, and every other pattern sees a few dozen characters, so the time
taken is linear in the body's length. A first sync reads every body, which is why text without numbers is hardly read.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from bugcurve.defects.reported.builds import Build, build_of
from bugcurve.defects.reported.context import (
    IN_A_PATH,
    NOT_RUN_AFTER,
    Before,
    Mark,
    key_above,
    read_before,
    read_between,
)
from bugcurve.defects.reported.headings import as_label, last_heading, without_comments
from bugcurve.defects.reported.vocabulary import asks_for_version, asks_if_it_worked

MOST_CLUES = 60
_MOST_NUMBERS_UNDER_A_HEADING = 80
_CONTEXT = 120
# It starts at the first dot, because a search for one fixed character is several times faster than for any digit.
# Measurements such as 0.31s and 7.0625 are passed over.
_NUMBER = re.compile(
    r"(\.(?<=[0-9]\.)(?:[1-9][0-9]{0,2}+|0[0-9]?+)(?:\.[0-9]{1,10}+(\.[0-9]{1,10}+)?+)?+)"
    r"(?!\.?[0-9]|[mµun]?s\b| ?(?:%|[kKMGT]i?B|[MG]Hz|ms\b|sec))"
    r"((?: (?i:rc|alpha|beta)(?![a-z]))?(?:[-+._~]?[A-Za-z0-9]{1,40}+){0,8}+)"
)
_WHOLE_NUMBER = re.compile(r"ersion[^\n]{0,60}+\n[\s`]{0,9}+[vVr]?([1-9][0-9]{0,3})`{0,3} ?(?:[\r\n(]|$)")
# Lines that may come before an answer: a fence, a tag, a typed command, or no word at all.
_PREAMBLE = re.compile(r"(?:(?>[ \t]*+[`~$<%>].*|(?:[^\w\n]|[\d_])*+(?=\n|$)|.*(?:version| -v).*)(?:\n|$))*+")
_ANSWER, _CODE, _FIELD = Mark.ANSWER.value, Mark.CODE.value, Mark.FIELD.value
_NOTHING_BEFORE = Before("", "", "", was_run=True)


class Clue(NamedTuple):
    heading: str
    key: str
    subject: tuple[str, ...]
    numbers: tuple[int, ...]
    build: Build
    marks: str


def version_clues(body: str | None, title: str = "", fields: Iterable[tuple[str, str]] = ()) -> tuple[str, ...]:
    """`fields` are the names and values of the issue's own fields."""
    clues = [clue + _FIELD for name, value in fields for clue in _clues_in(f"\n{value}", as_label(name))]
    if body:
        text = f"\n{without_comments(body) if '<' in body else body}"
        clues += _clues_in(text, "")
        if whole := _WHOLE_NUMBER.search(text):  # where releases are numbered 29, 30 and so on
            heading = last_heading(text, max(whole.start() - _CONTEXT, 0), whole.start(1), in_code=False)[0]
            clues += [f"{heading}|||{whole[1]}||{_ANSWER}"] if heading else []
    if "." in title:
        clues += _clues_in(f"\n{title}", "")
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


def _clues_in(text: str, heading: str) -> list[str]:
    """`text` starts with a line break."""
    clues = []
    before, in_code = _NOTHING_BEFORE, False
    end = line = heading_end = under_heading = 0
    for number in _NUMBER.finditer(text):
        previous_end = end
        dot, end = number.span()
        start = dot - _CONTEXT if dot - _CONTEXT > previous_end else previous_end
        lead = text[start:dot].rstrip("0123456789")
        major = text[start + len(lead) : dot]
        if (at := lead.rfind("\n###")) >= 0 and (answer := _read_form_answer(lead[at:])):
            heading, before, in_code, offset = answer
            line, under_heading = start + at + offset, 1
        elif (line_break := text.rfind("\n", previous_end, dot)) < 0:
            under_heading += 1
            if under_heading > _MOST_NUMBERS_UNDER_A_HEADING:
                continue
            before = read_between(before, lead) if start == previous_end else read_before(lead, False)
        else:
            found, after, in_code = last_heading(text, line, line_break + 1, in_code)
            line = line_break
            if found is not None:
                heading, heading_end, under_heading = found, after, 0
            under_heading += 1
            if under_heading > _MOST_NUMBERS_UNDER_A_HEADING:  # a pasted log
                continue
            if line < start:
                before = read_before(lead, False)
            else:
                is_first = under_heading == 1 and line - heading_end < _CONTEXT
                above = text[heading_end if is_first else line - _CONTEXT if line > _CONTEXT else 0 : line]
                before = _read_line(above, lead[line + 1 - start :], is_first)
        key, subject, marks, was_run = before
        if not (was_run and 0 < len(major) < 5) or (
            text[end : end + 1] not in "\r\n" and NOT_RUN_AFTER.match(text, end)
        ):
            continue
        rest, fourth, suffix = number.groups()
        if fourth and _is_address(major + rest, before, heading):
            continue
        build = build_of(suffix) if suffix else ""
        clues.append(f"{heading}|{key}|{subject}|{major}{rest}|{build}|{marks}{_CODE if in_code else ''}")
    return clues


@lru_cache(maxsize=4096)
def _read_form_answer(lead: str) -> tuple[str, Before, bool, int] | None:
    """For the text from a form's heading to its number, which is the same in most of a project's issues.

    The heading, what is before the number, whether it is in code, and where its line starts.
    """
    line = lead.rfind("\n")
    heading, after, in_code = last_heading(lead, 0, line + 1, in_code=False)
    if heading is None:
        return None
    return heading, _read_line(lead[after:line], lead[line + 1 :], is_first=True), in_code, line


def _read_line(above: str, words: str, is_first: bool) -> Before:
    """The first number under a heading answers it, unless other words come between. So does one under a key."""
    before = read_before(words, True)
    if before.key or before is IN_A_PATH:
        return before
    if "?" in above and asks_if_it_worked(above.rstrip().rpartition("\n")[2]):
        return before._replace(was_run=False)
    key = key_above(above)
    if key or (is_first and _PREAMBLE.fullmatch(above)):
        return Before(key, before.subject, before.marks + _ANSWER, before.was_run)
    return before


def _is_address(number: str, before: Before, heading: str) -> bool:
    """Four small numbers are taken for an IP address, and not kept, unless they are said to be a version."""
    if before.key or Mark.CALLED_VERSION in before.marks or (_ANSWER in before.marks and asks_for_version(heading)):
        return False
    return not number.startswith("0.") and all(int(part) < 256 for part in number.split("."))
