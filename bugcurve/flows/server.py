"""Find a Prefect server or start one, and point Prefect at it."""

import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from subprocess import PIPE, Popen
from typing import Literal

from filelock import FileLock, Timeout

from bugcurve.errors import InputError, RunError

_ADDRESS_FILE = "server.url"
_LOCK_FILE = "server.lock"
_SECONDS_TO_FLUSH = 20


@dataclass(frozen=True)
class Server:
    url: str
    has_died: Callable[[], bool] = lambda: False  # known only of one that we started


def running_server(home: Path) -> str | None:
    """`PREFECT_API_URL`, else the address of the server that `bugcurve serve` is running in `home`."""
    if url := os.environ.get("PREFECT_API_URL"):
        return url
    with suppress(OSError):
        url = (home / _ADDRESS_FILE).read_text()
        with suppress(Timeout), FileLock(home / _LOCK_FILE, blocking=False):
            return None  # the address was left by a kill
    return url or None


def temporary_server() -> AbstractContextManager[Server]:
    """Enough for one flow run. It has no scheduler and no automations, and forgets everything."""
    return _server_process("temporary", None)


@contextmanager
def lasting_server(home: Path) -> Iterator[Server]:
    """A whole server, with its history in `home`. Runs by hand find it there."""
    lock, address = FileLock(home / _LOCK_FILE), home / _ADDRESS_FILE
    try:
        lock.acquire(timeout=1)  # a run by hand holds it for an instant
    except Timeout:
        raise InputError(
            f"Another `bugcurve serve` is running with {home}. Stop it first; it picks up config changes by itself."
        ) from None
    try:
        address.unlink(missing_ok=True)
        with _server_process("lasting", home / "server.log") as server:
            address.write_text(server.url)
            yield server
    finally:
        address.unlink(missing_ok=True)
        lock.release()


@contextmanager
def _server_process(kind: Literal["lasting", "temporary"], log_path: Path | None) -> Iterator[Server]:
    """There is no deadline for the start, since a cold one on a busy machine can take minutes."""
    command = [sys.executable, "-P", "-m", "bugcurve.flows.server_process", kind]
    environment = os.environ | {"PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING"}
    with (
        log_path.open("w+b") if log_path else tempfile.TemporaryFile() as log,
        # In a session of its own, so that Ctrl-C lets us finish with it. Leaving the block closes its input.
        Popen(command, stdin=PIPE, stdout=PIPE, stderr=log, env=environment, start_new_session=True) as server,
    ):
        import_module("prefect.flow_engine")  # seconds of work, while the server does the same
        url = next((line.decode().strip() for line in server.stdout or () if line.startswith(b"http://")), None)
        if url is None:
            log.seek(0)
            last_words = log.read().decode(errors="replace").strip().rpartition("\n")[2]
            where = f" Its log is {log_path}." if log_path else ""
            raise RunError(f"The Prefect server did not start: {last_words}{where}")
        yield Server(url, lambda: server.poll() is not None)


@contextmanager
def connected_to(url: str) -> Iterator[None]:
    from httpx import HTTPError, HTTPStatusError, InvalidURL
    from prefect.client.orchestration import get_client
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker
    from prefect.settings import PREFECT_API_URL, temporary_settings

    with temporary_settings({PREFECT_API_URL: url}):
        try:
            with get_client(sync_client=True) as client:
                client.hello().raise_for_status()  # unlike the health check, it needs the password
            yield
        except (HTTPError, InvalidURL) as error:
            cause = f"HTTP {error.response.status_code}" if isinstance(error, HTTPStatusError) else error
            raise RunError(
                f"Cannot use the Prefect server at {shown(url)}: {cause}. Check PREFECT_API_URL (without it, "
                "bugcurve starts a server of its own), and PREFECT_API_AUTH_STRING if the server has a password."
            ) from None
        finally:
            # Left to the interpreter's exit, these would find the server gone and print tracebacks.
            EventsWorker.drain_all(_SECONDS_TO_FLUSH, at_exit=False)
            APILogWorker.drain_all(_SECONDS_TO_FLUSH, at_exit=False)


def shown(url: str) -> str:
    """`url` without a user or a password."""
    return re.sub(r"[^/]*@", "", url)
