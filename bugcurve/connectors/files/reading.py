"""One reading of some files: the user's settings going in, assumptions and bad rows coming out."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from bugcurve.common.formatting import counted
from bugcurve.errors import InputError
from bugcurve.records import DataWarning

_BAD_ROWS_SHOWN = 5


@dataclass(kw_only=True)
class Reading:
    encoding: str | None = None
    date_format: str | None = None
    decimal: str | None = None
    skip_bad_rows: bool = False
    _notes: dict[DataWarning, Counter[str]] = field(default_factory=lambda: defaultdict(Counter), init=False)
    _bad_rows: list[tuple[Path, str]] = field(default_factory=list, init=False)

    def note(self, code: str, message: str, path: Path | None = None, issues: int = 0) -> None:
        """Say what was assumed, and of how many `issues`. The same words about several files make one warning."""
        files = self._notes[DataWarning(code, message)]
        if path:
            files[path.name] += issues

    def reject(self, path: Path, place_and_problem: str) -> None:
        self._bad_rows.append((path, place_and_problem))

    def refuse_bad_rows(self, *, none_left: bool = False) -> None:
        """Raise unless the rows rejected so far may be skipped."""
        count = len(self._bad_rows)
        if not count or (self.skip_bad_rows and not none_left):
            return
        shown = [f"{path}, {problem}" for path, problem in self._bad_rows[:_BAD_ROWS_SHOWN]]
        advice = "" if none_left else " Correct the file, or set skip_bad_rows (--skip-bad-rows) to leave bad rows out."
        raise InputError("\n".join([*shown, f"{counted(count, 'bad row')}; nothing was read.{advice}"]))

    def warnings(self) -> tuple[DataWarning, ...]:
        # Notices get published, so they name files without their folders.
        warnings = []
        for note, files in self._notes.items():
            extent = f" ({counted(files.total(), 'issue')})" if files.total() else ""
            warnings.append(DataWarning(note.code, f"{listed(files, 3)}{extent}: {note.message}") if files else note)
        if self._bad_rows:
            path, problem = self._bad_rows[0]
            message = f"Skipped {counted(len(self._bad_rows), 'bad row')}. The first: {path.name}, {problem}"
            warnings.insert(0, DataWarning("skipped_rows", message))
        return tuple(warnings)


def quoted(text: str) -> str:
    """A file's text for a message: short, and without control characters."""
    return repr(str(text) if len(text) <= 60 else text[:57] + "...")


def listed(names: Iterable[str], most: int = 8) -> str:
    remaining = iter(names)
    shown = ", ".join(islice(remaining, most))
    left_out = sum(1 for _ in remaining)
    return f"{shown} and {left_out:,} more" if left_out else shown
