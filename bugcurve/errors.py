"""Errors meant for users: each message names the cause and the fix."""

from collections.abc import Iterable
from difflib import get_close_matches


class BugcurveError(Exception):
    """Anything the command line prints as a message instead of a traceback."""

    exit_code = 1


class InputError(BugcurveError, ValueError):
    """A bad argument, setting or file. Trying again cannot help."""

    exit_code = 2


class RunError(BugcurveError):
    """The work failed although the input was well formed, as when a tracker rejects a token."""


class TransientError(RunError):
    """A failure that may pass by itself, and so the only kind worth retrying."""


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence to append to a message, with its leading space; empty when no choice is close."""
    by_folded = {choice.casefold(): choice for choice in choices}
    close = get_close_matches(word.casefold(), by_folded, n=3, cutoff=0.6)
    return f" Did you mean {' or '.join(repr(by_folded[match]) for match in close)}?" if close else ""
