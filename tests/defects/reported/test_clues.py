import re
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bugcurve.defects.reported import clues, context, headings, version_clues
from tests.defects.reported.projects import bug, form, read

PIECES = [
    *(
        "1",
        ".",
        "1.",
        "2.4.1",
        "#",
        "### ",
        "<!--",
        "-->",
        "```",
        "**",
        "\n",
        "\r\n",
        " ",
        "(",
        "[",
        "|",
        ":",
        "/",
        "-",
    ),
    *("version", "Version: ", "What ", "<summary>", "and ", "widget ", "-dev", "a", "\0", "\ud800", "²", "٣", "İ"),
]
LONGEST = 65_536


class Metered:
    """A pattern that adds up how much text it is given, which bounds the work of one that does not backtrack."""

    def __init__(self, pattern, lengths):
        self._pattern, self._lengths = pattern, lengths

    def __getattr__(self, name):
        def call(*arguments):
            text, *span = arguments[1:] if name == "sub" else arguments
            if len(span) != 1:  # with only a start, it is anchored there and of bounded length
                self._lengths.append(span[1] - span[0] if span else len(text))
            result = getattr(self._pattern, name)(*arguments)
            if len(span) == 2 and result:  # it searches backwards, and stops at what it finds
                self._lengths[-1] = span[1] - result.start(1)
            return result

        return call


def work(body):
    """Calls made and characters searched. Neither depends on the machine's speed."""
    lengths, calls = [], []
    with pytest.MonkeyPatch.context() as patch:
        for module in (clues, context, headings):
            for name, value in vars(module).items():
                if isinstance(value, re.Pattern):
                    patch.setattr(module, name, Metered(value, lengths))
        sys.setprofile(lambda *event: calls.append(None))
        try:
            version_clues(body)
        finally:
            sys.setprofile(None)
    return sum(lengths) + len(calls)


@given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=8).map("".join))
def test_work_is_in_proportion_to_the_length(unit):
    body = unit * (4_000 // len(unit))
    assert work(body) <= 100 * len(body)
    assert work(body * 2) <= 2.2 * work(body) + 100


@pytest.mark.parametrize("unit", ["1", ".", "1.", "1.1 ", "1.1\n", "#", "# \n", "#1.1\n", "<!--", "(", "version ", " "])
def test_the_longest_bodies_of_one_thing_are_read_like_any_other(unit):
    answer = "\n### Version\n\n2.4.1"
    body = (unit * LONGEST)[: LONGEST - len(answer)] + answer
    assert read(body)[0].versions == ("v2.4.1",)
    assert work(body[-8_000:]) <= 100 * 8_000


@given(st.lists(st.sampled_from(PIECES), max_size=300).map("".join))
def test_any_text_gives_few_short_printable_clues_that_can_be_read(text):
    found = version_clues(text, text, [(text, text)])
    assert len(found) <= clues.MOST_CLUES
    assert all(len(clue) < 300 and clue.isprintable() and clues.parse_clue(clue) for clue in found)
    assert len(read(bug(text, title=text))) == 1


def test_no_word_of_prose_and_no_address_is_kept():
    body = form(
        Problem="Password is hunter2 2.4.1 on alice-laptop 6.1.0 at 203.0.113.9.\n**Bob broke it for us all**\n1.2",
        Version="I think this version is broken: 2.4.1, says Carol",
    )
    kept = " ".join(
        version_clues(body + "\n## Carol took my version away\n1.3\n## Bob says that the editor hangs\n1.4")
    )
    assert "2.4.1" in kept
    assert not re.search(r"Password|hunter|alice|laptop|203\.0|Bob|broke|think|Carol", kept)


def test_a_clue_in_an_unknown_form_is_passed_over():
    assert clues.parse_clue("text|Version|2.4.1") is None
