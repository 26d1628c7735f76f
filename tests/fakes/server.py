"""An HTTP server on loopback that logs what it is asked and can be told to fail."""

import json
import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit


@dataclass(frozen=True)
class Request:
    method: str
    target: str
    headers: Message
    body: bytes

    @property
    def path(self):
        return urlsplit(self.target).path

    @property
    def query(self):
        return dict(parse_qsl(urlsplit(self.target).query))


@dataclass(frozen=True)
class Reply:
    status: int = 200
    body: object = b""  # bytes and text as they are, anything else as JSON
    headers: dict = field(default_factory=dict)
    cut: bool = False  # hang up halfway through the body
    silent: bool = False  # never answer

    def content(self):
        if isinstance(self.body, bytes):
            return self.body
        return (self.body if isinstance(self.body, str) else json.dumps(self.body)).encode()


@dataclass
class _Fault:
    reply: Reply | Callable[[Reply], Reply]
    times: float
    after: int
    path: str


def emptied(reply):
    """A list that claims to be empty, and to be the last page."""
    if isinstance(reply.body, list):
        return Reply(200, [])
    if not isinstance(reply.body, dict) or "issues" not in reply.body:
        return reply
    ending = {"startAt": reply.body["startAt"], "total": 0} if "total" in reply.body else {"isLast": True}
    return Reply(200, {"issues": [], **ending})


def collapsed(reply):
    """A page of a list that claims to end with it."""
    if not isinstance(reply.body, dict) or "issues" not in reply.body:
        return Reply(reply.status, reply.body)
    if "total" in reply.body:
        return Reply(200, reply.body | {"total": reply.body["startAt"] + len(reply.body["issues"])})
    return Reply(200, {"issues": reply.body["issues"], "isLast": True})


class LoopbackServer:
    def __init__(self, tls=None):
        self.requests = []
        self.before_answer = lambda request: None  # to change the tracker in the middle of a sync
        self.clock_offset = timedelta()
        self.lock = threading.RLock()
        self._faults = []
        self._http = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._http.fake = self
        if tls:
            self._http.socket = tls.wrap_socket(self._http.socket, server_side=True)
        self.origin = f"{'https' if tls else 'http'}://127.0.0.1:{self._http.server_port}"

    def __enter__(self):
        threading.Thread(target=self._http.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *exception):
        self._http.shutdown()
        self._http.server_close()

    def now(self):
        return datetime.now(UTC).replace(microsecond=0) + self.clock_offset

    def advance(self, **duration):
        self.clock_offset += timedelta(**duration)

    def fail(self, reply, times=1, after=0, path=""):
        """Let `after` requests whose path holds `path` through, then give `reply` to the next `times` of them.

        A function as `reply` is handed the true reply to spoil. `times=math.inf` lasts until `recover`.
        """
        self._faults.append(_Fault(reply, times, after, path))

    def recover(self):
        self._faults.clear()

    def route(self, request):
        return Reply(404, {"message": "Not Found"})

    def answer(self, request):
        with self.lock:
            self.requests.append(request)
            self.before_answer(request)
            for fault in self._faults:
                if fault.path in request.path and fault.times > 0:
                    fault.after -= 1
                    if fault.after < 0:
                        fault.times -= 1
                        return fault.reply(self.route(request)) if callable(fault.reply) else fault.reply
            return self.route(request)


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        reply = self.server.fake.answer(Request(self.command, self.path, self.headers, body))
        self.close_connection = reply.cut or reply.silent
        if reply.silent:
            self.connection.recv(1, socket.MSG_PEEK)  # until the client gives up
            return
        content = reply.content()
        self.send_response(reply.status)
        for name, value in {
            "Content-Type": "application/json",
            "Content-Length": len(content),
            **reply.headers,
        }.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(content[: len(content) // 2] if reply.cut else content)

    def do_POST(self):
        self.do_GET()

    def handle(self):
        with suppress(OSError):  # the client hung up
            super().handle()

    def date_time_string(self, timestamp=None):
        return super().date_time_string(self.server.fake.now().timestamp())

    def log_message(self, *arguments):
        pass
