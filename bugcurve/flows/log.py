"""The log of `serve` and of workers: a line for each event, with its time."""

from datetime import datetime

from bugcurve.common.progress import Progress


def with_time(message: str) -> str:
    return f"{datetime.now().astimezone():%Y-%m-%d %H:%M:%S%z} {message}"


def timed(progress: Progress) -> Progress:
    def log(message: str, done: int | None = None, total: int | None = None) -> None:
        if done is None:
            progress(with_time(message))

    return log
