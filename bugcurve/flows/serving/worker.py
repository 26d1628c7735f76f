"""A process that carries out flow runs for `serve`, one after another: starting costs more than a run."""

import json
import os
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from queue import SimpleQueue
from subprocess import PIPE, Popen, TimeoutExpired

from prefect.client.schemas.objects import FlowRun

from bugcurve.flows.server import Server

_SECONDS_TO_END = 30


@dataclass(frozen=True)
class Job:
    run: FlowRun
    is_nightly: bool  # or else a backfill
    publishes: bool
    started: datetime


class Worker:
    """It puts itself in `news` when it is ready, after each job, and when its process has ended."""

    def __init__(self, server: Server, news: "SimpleQueue[tuple[Worker, str | None]]") -> None:
        self.job: Job | None = None
        self.is_ready = False
        self.since = time.monotonic()  # of its last job's start or end
        command = [sys.executable, "-P", "-m", "bugcurve.flows.serving.worker_process"]
        # In a session of its own, so that Ctrl-C reaches only `serve`. It ends when its input closes.
        self._process = Popen(
            command, stdin=PIPE, stdout=PIPE, env=os.environ | server.client_settings, start_new_session=True
        )
        threading.Thread(target=self._listen, args=(news,), daemon=True).start()

    def _listen(self, news: "SimpleQueue[tuple[Worker, str | None]]") -> None:
        assert self._process.stdout
        with self._process.stdout as answers:
            for line in answers:
                news.put((self, json.loads(line)))
        news.put((self, None))

    def start(self, job: Job) -> None:
        self.job, self.since = job, time.monotonic()
        order = {"run": str(job.run.id), "is_nightly": job.is_nightly, "publishes": job.publishes}
        with suppress(OSError):  # it has just died, which `news` will tell
            assert self._process.stdin
            self._process.stdin.write(f"{json.dumps(order)}\n".encode())
            self._process.stdin.flush()

    def stop(self) -> int:
        """At once, whatever it is doing: all that a run writes is safe against that. Returns its exit code."""
        with suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()
        if self.is_ready:
            with suppress(TimeoutExpired):
                return self._process.wait(_SECONDS_TO_END)
        self._process.kill()
        return self._process.wait()
