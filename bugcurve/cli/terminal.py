"""Everything that commands print. A tracker's text is shown as text: never as markup, never as escape codes."""

import json
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich import progress as bars
from rich.console import Console
from rich.table import Table
from rich.text import Text

from bugcurve.common.formatting import visible
from bugcurve.common.progress import Progress
from bugcurve.reports.blocks import Block, Line, cell

_SECONDS_BETWEEN_LOG_LINES = 10
_WIDTH_WHEN_PIPED = 200
_STYLES = {"": "", "heading": "bold", "ready": "bold green", "not_ready": "bold red", "unknown": "bold yellow"}


def plain(value: object) -> str:
    """`value` on one line, with control characters spelt out."""
    return visible(str(value))


def _console(stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else _WIDTH_WHEN_PIPED
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def say(message: str = "", style: str = "", stderr: bool = False) -> None:
    lines = "\n".join(map(plain, message.split("\n")))
    _console(stderr).print(Text(lines, style), soft_wrap=True)


def warn(message: str) -> None:
    say(f"Warning: {message}", "yellow", stderr=True)


def error(message: str) -> None:
    say(f"Error: {message}", "red", stderr=True)


def print_json(document: object) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Columns of numbers are set flush right. None is a dash."""
    body = [*rows]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for at, header in enumerate(headers):
        filled = [row[at] for row in body if row[at] is not None]
        numeric = bool(filled) and all(isinstance(value, int | float) for value in filled)
        table.add_column(Text(plain(header)), justify="right" if numeric else "left", overflow="fold")
    for row in body:
        table.add_row(*(Text(cell(value)) for value in row))
    _console().print(table)


def print_blocks(blocks: Iterable[Block]) -> None:
    for block in blocks:
        if isinstance(block, Line):
            say(plain(block.text), _STYLES[block.tone])
        else:
            say()
            print_table(block.headers, block.rows)


@contextmanager
def progress_on_stderr() -> Iterator[Progress]:
    """Bars on a terminal; in a log, a line now and then."""
    if not sys.stderr.isatty():
        yield _log_lines()
        return
    columns = (bars.TextColumn("{task.description}", markup=False), bars.BarColumn(), bars.MofNCompleteColumn())
    display = bars.Progress(
        *columns, bars.TimeElapsedColumn(), console=_console(stderr=True), transient=True, redirect_stdout=False
    )
    tasks: dict[str, bars.TaskID] = {}

    def show(message: str, done: int | None = None, total: int | None = None) -> None:
        if done is None:
            display.console.print(Text(plain(message)))
            return
        if message not in tasks:
            display.start()
            tasks[message] = display.add_task(plain(message), total=total)
        display.update(tasks[message], completed=done, total=total, visible=total is None or done < total)

    try:
        yield show
    finally:
        display.stop()


def _log_lines() -> Progress:
    last_shown: dict[str, float] = {}

    def show(message: str, done: int | None = None, total: int | None = None) -> None:
        if done is None:
            say(plain(message), stderr=True)
        elif message not in last_shown or time.monotonic() - last_shown[message] >= _SECONDS_BETWEEN_LOG_LINES:
            last_shown[message] = time.monotonic()
            say(f"{plain(message)} {done:,}" + (f" of {total:,}" if total else ""), stderr=True)

    return show
