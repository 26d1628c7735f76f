"""Figures as a release manager would say them."""

import math


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}" if number else f"no {noun}s"


def percent(share: float) -> str:
    """A setting or an observed share, with a decimal if it has one."""
    return f"{round(100 * share, 1):g}%"


def chance(probability: float) -> str:
    """Rounded down, so that a near miss never reads as the target; and never certain."""
    whole = math.floor(100 * probability + 1e-9)
    return "under 1%" if whole < 1 else "over 99%" if whole >= 99 else f"{whole}%"


def sentence(clause: str) -> str:
    return f"{clause[:1].upper()}{clause[1:]}."
