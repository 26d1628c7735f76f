"""Find a Prefect server or start one, and point Prefect at it."""

import os
import re
import secrets
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from importlib import import_module
from pathlib import Path
from subprocess import PIPE, Popen
from typing import Any, Literal

from filelock import FileLock, Timeout

from bugcurve.errors import InputError, RunError

_ADDRESS_FILE = "server.url"
_LOCK_FILE = "server.lock"
_PASSWORD_FILE = "password"
_PASSWORD_VARIABLE = "PREFECT_SERVER_API_AUTH_STRING"
_SECONDS_TO_FLUSH = 20


@dataclass(frozen=True)
class Server:
    url: str
    password: str | None = field(default=None, repr=False)  # as user:password
    # These are known only of one that we started.
    has_died: Callable[[], bool] = lambda: False
    started: datetime | None = None
    password_file: Path | None = None

    @property
    def client_settings(self) -> dict[str, str]:
        return {"PREFECT_API_URL": self.url} | ({"PREFECT_API_AUTH_STRING": self.password} if self.password else {})


def running_server(home: Path) -> Server | None:
    """The one at `PREFECT_API_URL`, else the one that `bugcurve serve` is running in `home`."""
    return users_server(home) or _served_in(home)


def users_server(home: Path) -> Server | None:
    """Our own password goes only to our own server."""
    if not (url := os.environ.get("PREFECT_API_URL")):
        return None
    ours = _served_in(home)
    if ours and ours.url == url.rstrip("/").replace("//localhost:", "//127.0.0.1:"):
        return ours
    return Server(url, os.environ.get("PREFECT_API_AUTH_STRING") or os.environ.get(_PASSWORD_VARIABLE))


def _served_in(home: Path) -> Server | None:
    url = password = ""
    with suppress(OSError):
        url = (home / _ADDRESS_FILE).read_text()
        with suppress(Timeout), FileLock(home / _LOCK_FILE, blocking=False):
            return None  # the address was left by a kill
        password = (home / _PASSWORD_FILE).read_text().strip()
    given = os.environ.get("PREFECT_API_AUTH_STRING") or os.environ.get(_PASSWORD_VARIABLE)
    return Server(url, password or given) if url else None


def _new_password() -> str:
    return f"bugcurve:{secrets.token_urlsafe(24)}"


def _kept_password(path: Path) -> str:
    """The same at every start, so that browsers and scripts stay signed in."""
    path.touch(mode=0o600)
    path.chmod(0o600)
    if not (password := path.read_text().strip()):
        path.write_text(password := _new_password())
    return password


def temporary_server() -> AbstractContextManager[Server]:
    """Enough for one flow run. It has no scheduler and no automations, and forgets everything."""
    return _server_process("temporary", None, _new_password())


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
        password, file = os.environ.get(_PASSWORD_VARIABLE), home / _PASSWORD_FILE
        if password is not None:
            file.unlink(missing_ok=True)
        with _server_process(
            "lasting", home / "server.log", _kept_password(file) if password is None else password
        ) as server:
            address.write_text(server.url)
            yield replace(server, password_file=file if password is None else None)
    finally:
        address.unlink(missing_ok=True)
        lock.release()


@contextmanager
def _server_process(kind: Literal["lasting", "temporary"], log_path: Path | None, password: str) -> Iterator[Server]:
    """There is no deadline for the start, since a cold one on a busy machine can take minutes."""
    command = [sys.executable, "-P", "-m", "bugcurve.flows.server_process", kind]
    environment = os.environ | {"PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING", _PASSWORD_VARIABLE: password}
    if not password:  # the user has asked for none
        del environment[_PASSWORD_VARIABLE]
    started = datetime.now(UTC)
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
        yield Server(url, password, lambda: server.poll() is not None, started)


@contextmanager
def connected_to(server: Server) -> Iterator[None]:
    from httpx import HTTPError, HTTPStatusError, InvalidURL
    from prefect.client.orchestration import get_client
    from prefect.settings import PREFECT_API_AUTH_STRING, PREFECT_API_URL, temporary_settings

    settings: dict[Any, str | None] = {PREFECT_API_URL: server.url, PREFECT_API_AUTH_STRING: server.password}
    with temporary_settings({name: value for name, value in settings.items() if value}):
        try:
            with get_client(sync_client=True) as client:
                client.hello().raise_for_status()  # unlike the health check, it needs the password
            yield
        except (HTTPError, InvalidURL) as error:
            cause = f"HTTP {error.response.status_code}" if isinstance(error, HTTPStatusError) else error
            raise RunError(
                f"Cannot use the Prefect server at {shown(server.url)}: {cause}. Check PREFECT_API_URL (without it, "
                "bugcurve starts a server of its own), and PREFECT_API_AUTH_STRING if the server has a password."
            ) from None
        finally:
            flush_events()


def flush_events() -> None:
    """Left to the interpreter's exit, these would find the server gone and print tracebacks."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    EventsWorker.drain_all(_SECONDS_TO_FLUSH, at_exit=False)
    APILogWorker.drain_all(_SECONDS_TO_FLUSH, at_exit=False)


def shown(url: str) -> str:
    """`url` without a user or a password."""
    return re.sub(r"[^/]*@", "", url)
