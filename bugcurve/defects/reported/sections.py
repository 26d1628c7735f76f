"""A Markdown body as headings and the text under each, without its comments."""

import re
from collections.abc import Iterator
from functools import lru_cache

from bugcurve.defects.reported.words import asks_for_version, words_in

_LONGEST_HEADING = 90
_WORDS_IN_A_LABEL = 4  # a longer line in bold is someone's sentence, unless it asks for a version
_MAY_START_SECTION = re.compile(r"\n {0,4}((?:#{1,6}[ \t]|```|~~~|\*\*|<summary>|(?:\d\. +)?Wh(?:at|ich) )[^\n]*)")
_QUESTION = re.compile(r"(?:\d\. +)?Wh(?:at|ich) .*\?\W*")
_QUESTION_IN_COMMENT = re.compile(r"[-\s]{0,9}(Wh(?:at|ich) version of [^\n,?]{1,60})")
_EXAMPLE = re.compile(r"[(\[][^()\[\]]*\d\.\d[^()\[\]]*[)\]]")
_NUMBER = re.compile(r"\d\.\d")
_MARKUP = re.compile(r"</?\w+>|^\w+>|\w+://\S+|[*`|#]|^\W*\d\. ")


def sections(body: str) -> Iterator[tuple[str, str, bool]]:
    """Each piece of text, with its heading and whether it is in a block of code."""
    pieces = _MAY_START_SECTION.split(f"\n{_without_comments(body) if '<!--' in body else body}")
    heading, in_code = "", False
    yield heading, pieces[0], in_code
    for line, text in zip(pieces[1::2], pieces[2::2], strict=True):
        if line[0] in "`~":
            in_code ^= line.count(line[:3]) == 1
            text = line + text
        # A form's own headings end a block that its reporter left open.
        elif (not in_code or line.startswith("###")) and (found := _heading(line[:300])) is not None:
            heading, in_code = found, False
        else:
            text = line + text
        yield heading, text, in_code


def as_label(text: str) -> str:
    """A heading or a key as it is kept: short, printable and without markup."""
    plain = "".join(filter(str.isprintable, " ".join(_MARKUP.sub("", text[:300]).split())))
    return plain.strip(" :-=>_+")[:_LONGEST_HEADING]


@lru_cache(maxsize=2048)
def _heading(line: str) -> str | None:
    """None for a line that only starts like one."""
    line = _EXAMPLE.sub("", line).rstrip()
    if _NUMBER.search(line):
        return None
    label = as_label(line)
    if line[0] == "#":
        return label
    if not (line.rstrip(":").endswith(("**", "</summary>")) or _QUESTION.fullmatch(line)):
        return None
    if len(words_in(label.partition("(")[0])) <= _WORDS_IN_A_LABEL or asks_for_version(label):
        return label
    return ""


def _without_comments(body: str) -> str:
    """Some templates ask their question in a comment, which then stays as a heading."""
    first, *rest = body.split("<!--")
    kept = [first]
    for piece in rest:
        comment, closed, shown = piece.partition("-->")
        if not closed:  # its end was deleted with the template's text, so the next form's heading stands in
            shown = "".join(piece.partition("\n#")[1:])
        elif question := _QUESTION_IN_COMMENT.match(comment):
            kept.append(f"\n### {question[1]}\n")
        kept.append(shown)
    return "".join(kept)
