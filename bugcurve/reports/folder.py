"""The output folder: whole files only, one publisher at a time, and no touching what is not ours."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from filelock import FileLock

from bugcurve.errors import InputError, RunError

GENERATOR_TAG = '<meta name="generator" content="bugcurve">'

_LOCK = ".bugcurve-lock"
_MANIFEST = ".bugcurve-files"
_UNFINISHED = ".bugcurve-unfinished"


class _Entry(NamedTuple):
    path: str
    digest: str  # of the file's bytes
    stamp: str
    content: str


def digest(*parts: object) -> str:
    """A short hash of values whose `repr` says all about them."""
    return _digest(repr(parts).encode())


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:24]


class OutputFolder:
    """The manifest lists our files. Each is added to it before it is written, so a kill never orphans one."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.written: list[str] = []
        self.removed: list[str] = []
        self._known = _read_manifest(root / _MANIFEST)
        self._current: dict[str, _Entry] = {}
        self._has_our_index = GENERATOR_TAG.encode() in (_read(root / "index.html") or b"")
        self._manifest_was_lost = self._has_our_index and "index.html" not in self._known

    @property
    def unchanged(self) -> int:
        return len(self._current) - len(self.written)

    def has_published(self, prefix: str, suffix: str) -> bool:
        return any(path.startswith(prefix) and path.endswith(suffix) for path in self._known)

    def keep(self, prefix: str, suffix: str) -> None:
        """Leave such files of ours as they are."""
        self._current |= {
            path: entries[-1]
            for path, entries in self._known.items()
            if path.startswith(prefix) and path.endswith(suffix)
        }

    def put(
        self, path: str, render: Callable[[], str | bytes], stamp: str = "", content: Callable[[], str] = str
    ) -> None:
        """Make `path` hold what `render` returns, calling it only if the file may have changed.

        `stamp` is cheap, and changes whenever the file might. Only then is `content` asked: a digest of what it shows.
        """
        target = self.root / path
        on_disk = _read(target)
        found = None if on_disk is None else _digest(on_disk)
        intact = next((entry for entry in reversed(self._known.get(path, ())) if entry.digest == found), None)
        if intact and stamp and intact.stamp == stamp:
            self._current[path] = intact
            return
        shown = content()
        if intact and shown and intact.content == shown:
            self._current[path] = intact._replace(stamp=stamp)
            return
        rendered = render()
        data = rendered.encode() if isinstance(rendered, str) else rendered
        self._current[path] = entry = _Entry(path, _digest(data), stamp, shown)
        if data == on_disk:
            return
        if on_disk is not None and path not in self._known and not self._manifest_was_lost:
            raise InputError(
                f"{target} was not written by bugcurve, so it was left alone. "
                "Move it away, or set `output` in the config to another folder."
            )
        with (self.root / _MANIFEST).open("a", encoding="ascii") as manifest:
            manifest.write(f"\n{json.dumps(entry)}")
        _replace(target, data)
        self.written.append(path)

    def finish(self) -> None:
        """Remove our files that were not put this time, unless someone has since made them their own."""
        for folder in {(self.root / path).parent for path in self._known} | {self.root}:
            (folder / _UNFINISHED).unlink(missing_ok=True)
        for path in sorted(self._known.keys() - self._current.keys()):
            target = self.root / path
            data = _read(target)
            if data is not None and any(entry.digest == _digest(data) for entry in self._known[path]):
                target.unlink()
                self.removed.append(path)
            if target.parent != self.root:
                with suppress(OSError):  # not empty
                    target.parent.rmdir()
        listing = "\n".join(json.dumps(entry) for entry in sorted(self._current.values())).encode()
        if listing != _read(self.root / _MANIFEST):
            _replace(self.root / _MANIFEST, listing)


@contextmanager
def publishing(root: Path) -> Iterator[OutputFolder]:
    """Waits for any other publisher. The system frees the lock of one that is killed."""
    try:
        root.mkdir(parents=True, exist_ok=True)
        with FileLock(root / _LOCK):
            folder = OutputFolder(root)
            yield folder
            folder.finish()
    except OSError as error:
        raise RunError(
            f"Cannot publish to {error.filename or root}: {error.strerror}. "
            "Check the folder's permissions and free space, or set `output` in the config to another folder."
        ) from None


def published_files(root: Path) -> set[str]:
    return {*_read_manifest(root / _MANIFEST)}


def _read(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        return None


def _replace(target: Path, data: bytes) -> None:
    target.parent.mkdir(exist_ok=True)
    unfinished = target.with_name(_UNFINISHED)
    try:
        unfinished.write_bytes(data)
        unfinished.replace(target)
    finally:
        unfinished.unlink(missing_ok=True)


def _read_manifest(path: Path) -> dict[str, list[_Entry]]:
    known = defaultdict(list)
    for line in (_read(path) or b"").splitlines():
        with suppress(ValueError, TypeError):  # cut short by a kill
            entry = _Entry(*json.loads(line))
            listed = PurePosixPath(entry.path)
            if not listed.is_absolute() and ".." not in listed.parts:
                known[entry.path].append(entry)
    return dict(known)
