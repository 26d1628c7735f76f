"""What is kept of an issue's text: each version in it, with its heading and a few marks, and none of its prose.

Each stretch between two numbers is searched once, and every other pattern sees a few dozen characters, so the time
taken is linear in the body's length. A first sync reads every body, which is why text without numbers is hardly read.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from bugcurve.defects.reported.builds import Build, build_of
from bugcurve.defects.reported.context import NOT_RUN_AFTER, Before, Mark, key_above, read_before, read_between
from bugcurve.defects.reported.headings import as_label, last_heading, without_comments
from bugcurve.defects.reported.words import asks_for_version

MOST_CLUES = 60
_MOST_NUMBERS_UNDER_A_HEADING = 80
_CONTEXT = 120
# It starts at the first dot, because a search for one fixed character is several times faster than for any digit.
# A measurement such as 0.31s is passed over.
_NUMBER = re.compile(
    r"(\.(?<=[0-9]\.)[0-9]{1,4}+(?:\.[0-9]{1,10}+){0,2}+)(?!\.?[0-9]|[mµun]?s\b| ?(?:%|[kKMGT]i?B|[MG]Hz|ms\b|sec))"
    r"((?: (?i:rc|alpha|beta)(?![a-z]))?(?:[-+._~]?[A-Za-z0-9]{1,40}+){0,8}+)"
)
_WHOLE_NUMBER = re.compile(r"ersion[^\n]{0,60}+\n[\s`]{0,9}+[vVr]?([1-9][0-9]{0,3})`{0,3} ?(?:[\r\n(]|$)")
_WORD = re.compile(r"[^\W\d_]")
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
        text = f"\n{without_comments(body) if '<!--' in body else body}"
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
    end = line = under_heading = heading_end = 0
    for number in _NUMBER.finditer(text):
        dot = number.start()
        previous_end, end = end, number.end()
        line_break = text.rfind("\n", previous_end, dot)
        if line_break >= 0:
            found, after, in_code = last_heading(text, line, line_break + 1, in_code)
            line = line_break
            if found is not None:
                heading, heading_end, under_heading = found, after, 0
        under_heading += 1
        if under_heading > _MOST_NUMBERS_UNDER_A_HEADING:  # a pasted log
            continue
        start = line_break + 1 if line_break >= 0 else previous_end
        is_whole = dot - start <= _CONTEXT
        lead = text[start if is_whole else dot - _CONTEXT : dot]
        words = lead.rstrip("0123456789")
        major = lead[len(words) :]
        if line_break < 0 and is_whole:
            before = read_between(before, words)
        elif under_heading == 1 and is_whole and line - heading_end < _CONTEXT:
            before = _read_answer(text[heading_end:line], words)
        else:
            before = read_before(words, is_whole)
            if (
                is_whole
                and not before.key
                and (key := key_above(text[line - _CONTEXT if line > _CONTEXT else 0 : line]))
            ):
                before = before._replace(key=key, marks=before.marks + _ANSWER)
        key, subject, marks, was_run = before
        rest, suffix = number.groups()
        if not (was_run and 0 < len(major) < 5) or NOT_RUN_AFTER.match(text, end):
            continue
        if rest.count(".") == 3 and _is_address(major + rest, before, heading):
            continue
        build = build_of(suffix) if suffix else ""
        clues.append(f"{heading}|{key}|{subject}|{major}{rest}|{build}|{marks}{_CODE if in_code else ''}")
    return clues


@lru_cache(maxsize=4096)
def _read_answer(lines_above: str, words: str) -> Before:
    """The first number under a heading answers it, unless other words come between."""
    before = read_before(words, True)
    if before.key:
        return before
    key = key_above(lines_above)
    if key or not any(_WORD.search(line) and not _is_preamble(line) for line in lines_above.split("\n")):
        return before._replace(key=key, marks=before.marks + _ANSWER)
    return before


def _is_preamble(line: str) -> bool:
    """A fence, a tag or a typed command."""
    return line.lstrip()[:1] in ("`", "~", "$", "<", "%", ">") or "version" in line or " -v" in line


def _is_address(number: str, before: Before, heading: str) -> bool:
    """Four small numbers are taken for an IP address, and not kept, unless they are said to be a version."""
    if before.key or Mark.CALLED_VERSION in before.marks or (_ANSWER in before.marks and asks_for_version(heading)):
        return False
    return not number.startswith("0.") and all(int(part) < 256 for part in number.split("."))
