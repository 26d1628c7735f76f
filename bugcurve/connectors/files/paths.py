"""The files that a project's paths and patterns name."""

import glob
import os
import re
from collections.abc import Sequence
from pathlib import Path

from bugcurve.errors import InputError

_WILDCARD = re.compile(r"[*?\[]")


def issue_paths(patterns: Sequence[Path], others: Sequence[Path | None]) -> list[Path]:
    return [*dict.fromkeys(path for pattern in patterns for path in _matches(pattern, others))]


def _matches(pattern: Path, others: Sequence[Path | None]) -> list[Path]:
    # Only the part that does not exist is a pattern: a real folder may have brackets in its name.
    folder = next((parent for parent in (pattern, *pattern.parents) if os.path.exists(parent)), pattern)  # noqa: PTH110
    rest = str(pattern.relative_to(folder))
    if not _WILDCARD.search(rest):
        return [pattern]
    found = [folder / name for name in sorted(glob.glob(rest, root_dir=folder, recursive=True))]  # noqa: PTH207
    # Excel keeps a lock file, ~$name, beside an open workbook.
    files = [path for path in found if path.is_file() and path not in others and not path.name.startswith("~$")]
    if not files:
        raise InputError(f"No file matches {pattern}.")
    return files
