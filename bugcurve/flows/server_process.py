"""A Prefect server on loopback that prints its address when ready, and lives until its standard input closes.

The pipe closes however its parent ends, `kill -9` included, so no server is ever left behind.
"""

import gc
import os
import shutil
import socket
import sqlite3
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import uvicorn

_HOST = "127.0.0.1"
_USUAL_PORT = 4200
_SECONDS_TO_STOP = 20


def main() -> None:
    gc.disable()  # until it has started: importing Prefect makes many objects, and little garbage
    home = Path(os.environ["PREFECT_HOME"])
    if sys.argv[1] == "lasting":
        _serve_lasting(home)
    else:
        _serve_temporary(home)
    os._exit(0)  # all is closed, and the parent need not wait for Python to free those objects


def _serve_lasting(home: Path) -> None:
    chosen = os.environ.get("PREFECT_SERVER_API_PORT")
    try:
        listener = socket.create_server((_HOST, int(chosen or _USUAL_PORT)))
    except (OSError, ValueError, OverflowError) as error:
        if chosen:
            sys.exit(f"Cannot listen on port {chosen} ({error}). Change PREFECT_SERVER_API_PORT.")
        listener = socket.create_server((_HOST, 0))
    origin = _origin(listener)
    os.environ.setdefault("PREFECT_UI_API_URL", "/api")
    os.environ.setdefault("PREFECT_UI_URL", origin)
    os.environ.setdefault("PREFECT_UI_STATIC_DIRECTORY", str(home / "ui"))  # the package's folder may be read-only
    # By default any web page open on this machine could start runs.
    os.environ.setdefault("PREFECT_SERVER_CORS_ALLOWED_ORIGINS", origin)
    from prefect.server.api.server import create_app

    _Server(create_app(final=True)).run([listener])


def _serve_temporary(home: Path) -> None:
    """Its database is its own, so that runs can overlap and a kill can damage nothing."""
    empty = home / f"empty-{version('prefect')}.db"  # copying it saves the seconds that Prefect's migrations take
    listener = socket.create_server((_HOST, 0))
    with tempfile.TemporaryDirectory(prefix="bugcurve-prefect-") as folder:
        database = Path(folder, "prefect.db")
        with suppress(OSError):
            shutil.copy(empty, database)
        is_migrated = database.exists()
        os.environ.pop("PREFECT_API_DATABASE_CONNECTION_URL", None)
        os.environ.update(
            PREFECT_SERVER_DATABASE_CONNECTION_URL=f"sqlite+aiosqlite:///{database}",
            PREFECT_SERVER_DATABASE_MIGRATE_ON_START=str(not is_migrated),
            PREFECT_SERVER_REGISTER_BLOCKS_ON_START="false",
        )
        from prefect.server.api.server import create_app

        app = create_app(ephemeral=True, webserver_only=True)
        _Server(app, lambda: None if is_migrated else _keep_copy(database, empty)).run([listener])


def _keep_copy(database: Path, copy: Path) -> None:
    partial = copy.with_suffix(f".{os.getpid()}.partial")
    with suppress(OSError, sqlite3.Error), closing(sqlite3.connect(database)) as connection:
        connection.execute("VACUUM INTO ?", (str(partial),))
        partial.replace(copy)


def _origin(listener: socket.socket) -> str:
    return f"http://{_HOST}:{listener.getsockname()[1]}"


class _Server(uvicorn.Server):
    def __init__(self, app: Any, once_started: Callable[[], None] = lambda: None) -> None:
        super().__init__(uvicorn.Config(app, log_level="warning", lifespan="on", timeout_graceful_shutdown=3))
        self._once_started = once_started

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        if self.started and sockets:
            self._once_started()
            gc.freeze()
            gc.enable()
            threading.Thread(target=self._stop_with_parent, daemon=True).start()
            with suppress(OSError):  # the parent may be gone already
                os.write(sys.stdout.fileno(), f"{_origin(sockets[0])}/api\n".encode())

    def _stop_with_parent(self) -> None:
        os.read(sys.stdin.fileno(), 1)
        self.should_exit = True
        time.sleep(_SECONDS_TO_STOP)
        os._exit(1)


if __name__ == "__main__":
    main()
