"""The heading that a place in a Markdown body comes under, and the body without its comments."""

import re
from functools import lru_cache

from bugcurve.defects.reported.vocabulary import asks_for_version, asks_if_it_worked, checksum, word_set, words_in

HIDDEN = "#"  # no heading that is kept has one
_WORKED_BEFORE = "Did this work before?"  # kept in the place of any longer heading that asks the same
_LONGEST_HEADING = 90
_WORDS_IN_A_LABEL = 4
_SENTENCE_WORDS = word_set("i we my me our")
# The greedy start makes it search backwards, and in a form the heading is just above its answer.
_LAST_CANDIDATE = re.compile(r"(?s:.*)\n {0,4}((?:#{1,6}[ \t]|\*\*|<summary>|(?:\d\. )?Wh(?:at|ich) )[^\n]{0,300}+)\n")
_QUESTION = re.compile(r"(?:\d\. )?Wh(?:at|ich) .*\?\W*")
_QUESTION_IN_COMMENT = re.compile(r"[-\s]{0,9}(Wh(?:at|ich) version of [^\n,?]{1,60})")
_EXAMPLE = re.compile(r"[(\[][^()\[\]]*\d\.\d[^()\[\]]*[)\]]")
_NUMBER = re.compile(r"\d\.\d")
_MARKUP = re.compile(r"</?\w+>|^\w+>|\w+://\S+|[*`|#]|^\W*\d\. ")


def last_heading(body: str, start: int, end: int, in_code: bool) -> tuple[str | None, int, bool]:
    """The last heading between two places, where it ends, and whether `end` is in a block of code.

    `in_code` is that of `start`. None if there is no heading.
    """
    limit = end
    fences_below = 0  # between the candidate and `end`
    fences = None  # between `start` and `end`
    while found := _LAST_CANDIDATE.match(body, start, limit):
        line, begins = found[1], found.start(1)
        fences_below += body.count("```", begins, limit)
        limit = begins
        if (heading := _heading(line)) is None:
            continue
        # In code "# x" is a comment, but a form's own headings end a block that its reporter left open.
        if not line.startswith("###"):
            fences = body.count("```", start, end) if fences is None else fences
            if (in_code + fences - fences_below) % 2:
                continue
        return heading, found.end(1), fences_below % 2 == 1
    return None, start, (in_code + body.count("```", start, end)) % 2 == 1


def hidden(words: list[str]) -> str:
    """What is kept of a heading that may be someone's sentence: enough to know it again."""
    return HIDDEN + checksum(" ".join(words))


def is_sentence(words: list[str]) -> bool:
    """Whether a reporter is speaking, rather than a form."""
    return words[:1] not in (["what"], ["which"]) and not _SENTENCE_WORDS.isdisjoint(words)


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
    if not (line[0] == "#" or line.rstrip(":").endswith(("**", "</summary>")) or _QUESTION.fullmatch(line)):
        return None
    words = words_in(label.partition("(")[0])
    is_forms = len(words) <= _WORDS_IN_A_LABEL or asks_for_version(label)
    if is_forms and not is_sentence(words):
        return label
    return _WORKED_BEFORE if asks_if_it_worked(label) else hidden(words)


def without_comments(body: str) -> str:
    """Some templates ask their question in a comment, which then stays as a heading."""
    first, *rest = body.split("<!--")
    kept = [first]
    for piece in rest:
        comment, closed, shown = piece.partition("-->")
        if not closed:  # its end was deleted with the template's text, so the next heading stands in for it
            shown = "".join(piece.partition("\n#")[1:])
        elif question := _QUESTION_IN_COMMENT.match(comment):
            kept.append(f"\n### {question[1]}\n")
        kept.append(shown)
    return "".join(kept)
