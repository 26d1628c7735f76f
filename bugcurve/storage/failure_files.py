"""A failure that the database could not take, kept in a file beside the config until it can."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

_UNEXPLAINED = "It could not be recorded, and neither could the reason. Check the free space on the disk."


@dataclass(frozen=True)
class FailureFiles:
    folder: Path
    database_url: str  # two configs in one folder may have projects of the same name

    def write(self, project: str, kind: str, message: str) -> None:
        """A full disk usually still takes an empty file, which says that something failed, and when."""
        with suppress(OSError):
            self._path(project, kind).write_bytes(f"{datetime.now(UTC).isoformat()}\n{message}".encode())

    def read(self, project: str, kind: str) -> tuple[datetime, str] | None:
        path = self._path(project, kind)
        try:
            written = datetime.fromtimestamp(path.stat().st_mtime, UTC)
            moment, _, message = path.read_bytes().decode(errors="replace").partition("\n")
        except OSError:
            return None
        with suppress(ValueError):
            written = datetime.fromisoformat(moment).astimezone(UTC)
        return written, message or _UNEXPLAINED

    def remove(self, project: str, kind: str) -> None:
        with suppress(OSError):
            self._path(project, kind).unlink()

    def _path(self, project: str, kind: str) -> Path:
        key = hashlib.sha256(repr((self.database_url, project)).encode()).hexdigest()[:16]
        return self.folder / f".bugcurve-failed-{kind}-{key}"
