"""What is kept of an issue's text: each version in it, with its heading."""

import re
from collections.abc import Iterable

_VERSION = re.compile(r"(?<![\d.])\d{1,4}(?:\.\d{1,4}){1,2}(?![.]?\d)(?:-?(?:dev|rc|alpha|beta))?")
_MOST = 24


def version_clues(body: str | None, title: str = "", fields: Iterable[tuple[str, str]] = ()) -> tuple[str, ...]:
    """`fields` are the names and values of the issue's own fields."""
    clues = [f"field|{name[:60]}|{found}" for name, value in fields for found in _VERSION.findall(value)]
    heading = ""
    for line in [title, *(body or "").splitlines()]:
        if line.startswith("#"):
            heading = line.strip("# ")[:60].replace("|", " ") if "version" in line.lower() else ""
        elif heading:
            clues += [f"text|{heading}|{found}" for found in _VERSION.findall(line)]
    return tuple(clues[:_MOST])
