"""How long work tells its caller where it stands."""

from typing import Protocol


class Progress(Protocol):
    def __call__(self, message: str, done: int | None = None, total: int | None = None) -> None:
        """With `done`, update the counter named by `message`; without it, show `message` once."""


def silent(message: str, done: int | None = None, total: int | None = None) -> None:
    """The `Progress` that shows nothing."""
