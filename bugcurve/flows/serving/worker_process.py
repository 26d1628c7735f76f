"""The inside of a `Worker`. It reads a job a line, and answers each with the run's error, or an empty text."""

import gc
import json
import os
import sys
import threading
from queue import SimpleQueue
from typing import Any
from uuid import UUID


def main() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # what the runs print belongs in the log
    jobs: SimpleQueue[dict[str, Any] | None] = SimpleQueue()
    is_idle = threading.Event()
    threading.Thread(target=_read_jobs, args=(jobs, is_idle), daemon=True).start()

    gc.disable()  # importing Prefect makes many objects, and little garbage
    from prefect.client.orchestration import get_client
    from prefect.flow_engine import run_flow

    from bugcurve.flows.backfill import backfill
    from bugcurve.flows.nightly import nightly, publishes
    from bugcurve.flows.server import flush_events

    gc.freeze()
    gc.enable()
    error = ""
    with get_client(sync_client=True) as client:
        while True:
            is_idle.set()
            print(json.dumps(error), file=answers, flush=True)
            if (job := jobs.get()) is None:
                break
            publishes.set(job["publishes"])
            run = client.read_flow_run(UUID(job["run"]))
            state: Any = run_flow(nightly if job["is_nightly"] else backfill, run, return_type="state")
            error = "" if state.is_completed() else state.message or state.name
    flush_events()


def _read_jobs(jobs: "SimpleQueue[dict[str, Any] | None]", is_idle: threading.Event) -> None:
    """The pipe closes however `serve` ends, `kill -9` included, so no worker is ever left behind."""
    with os.fdopen(os.dup(sys.stdin.fileno())) as lines:
        for line in lines:
            is_idle.clear()
            jobs.put(json.loads(line))
    if not is_idle.is_set():
        os._exit(1)
    jobs.put(None)


if __name__ == "__main__":
    try:
        main()
    except BaseException as error:  # `serve` reports the run as crashed
        from bugcurve.flows.log import with_time

        print(with_time(f"Error: a worker failed with {error!r}"), file=sys.stderr, flush=True)
        os._exit(1)
    os._exit(0)  # `serve` need not wait for Python to free Prefect's objects
