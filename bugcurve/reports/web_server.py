"""A read-only web server for the published files, and for answers that are worked out when asked for."""

import socket
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route
from starlette.staticfiles import StaticFiles

from bugcurve.errors import BugcurveError, InputError
from bugcurve.reports.folder import published_files

# Without it a browser would guess how long a page keeps, and show yesterday's verdict.
_HEADERS = {"Cache-Control": "no-cache", "X-Content-Type-Options": "nosniff"}


def web_app(output: Callable[[], Path], answers: Mapping[str, Callable[[], Response]]) -> Starlette:
    def answering(answer: Callable[[], Response]) -> Callable[[Request], Response]:
        def endpoint(request: Request) -> Response:
            try:
                response = answer()
            except BugcurveError as error:
                response = PlainTextResponse(str(error), 503)
            response.headers.update(_HEADERS)
            return response

        return endpoint

    async def published(request: Request) -> Response:
        """Only our own files, since the folder may hold others, and may even be the config's."""
        root, path = output(), request.path_params["path"]
        if not {path, f"{path.rstrip('/')}/index.html".lstrip("/")} & await run_in_threadpool(published_files, root):
            return PlainTextResponse("Not found." if path else "Nothing has been published yet.", 404)
        response = await StaticFiles(directory=root, html=True, check_dir=False).get_response(path, request.scope)
        response.headers.update(_HEADERS)
        return response

    routes = [Route(path, answering(answer)) for path, answer in answers.items()]
    return Starlette(routes=[*routes, Route("/{path:path}", published)])


@contextmanager
def serving(app: Starlette, address: str) -> Iterator[str]:
    """In a thread, at HOST:PORT. Yields its URL."""
    with _listener(address) as listener:
        config = uvicorn.Config(app, log_config=None, log_level="critical", lifespan="off", timeout_graceful_shutdown=3)
        server = uvicorn.Server(config)
        host, port = listener.getsockname()[:2]
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            yield f"http://{f'[{host}]' if ':' in host else host}:{port}"
        finally:
            server.should_exit = True
            thread.join()


def _listener(address: str) -> socket.socket:
    try:
        parts = urlsplit(f"//{address}")
        host, port = parts.hostname, parts.port
    except ValueError:
        host = port = None
    if not host or port is None:
        raise InputError(
            f"--listen takes HOST:PORT, not {address!r}. Use 127.0.0.1:8080 for this machine, or 0.0.0.0:8080 for all."
        )
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError) as error:
        raise InputError(f"Cannot listen on {address}: {error}. Give --listen another HOST:PORT.") from None
