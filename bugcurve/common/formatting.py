"""Figures and names as people read them, alike on the terminal, in the report and in messages."""

import math
import re

# Control characters are not valid in XML, and the others reorder the text around them.
_UNSEEN = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}" if number else f"no {noun}s"


def percent(share: float) -> str:
    """A setting or an observed share, with a decimal if it has one."""
    return f"{round(100 * share, 1):g}%"


def chance(probability: float) -> str:
    """Rounded down, so that a near miss never reads as the target; and never certain."""
    whole = math.floor(100 * probability + 1e-9)
    return "under 1%" if whole < 1 else "over 99%" if whole >= 99 else f"{whole}%"


def risk(probability: float) -> str:
    """The chance of something bad. Rounded up, so that a near miss never reads as the limit."""
    whole = math.ceil(100 * probability - 1e-9)
    return "under 1%" if probability < 0.01 else "over 99%" if whole > 99 else f"{whole}%"


def sentence(clause: str) -> str:
    return f"{clause[:1].upper()}{clause[1:]}."


def visible(text: str) -> str:
    """`text` with the characters that cannot be seen spelt out."""
    return _UNSEEN.sub(lambda match: ascii(match[0])[1:-1], text)


def figure(value: float) -> str:
    """For a table's cell."""
    return f"{value:,.0f}" if isinstance(value, int) or 1e4 <= abs(value) < 1e12 else f"{value:,.5g}"
