"""Hand the runs that are due to workers, and account for every one that does not end by itself.

Prefect's own runner starts a process for each run, which costs several times what a night's work on a project does.
"""

import json
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from queue import Empty, SimpleQueue
from typing import cast
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.objects import FlowRun
from prefect.settings import get_current_settings
from prefect.states import Cancelled, Completed, Crashed, Pending

from bugcurve.common.progress import Progress
from bugcurve.config import Config
from bugcurve.errors import RunError
from bugcurve.flows.deployments import Deployments
from bugcurve.flows.flow_runs import name_run, retry_run, set_state
from bugcurve.flows.server import Server
from bugcurve.flows.serving.worker import Job, Worker

# Most runs take less, so one worker does a night's work unless a slow one holds it up.
_SECONDS_BEFORE_ANOTHER_WORKER = 10
_SECONDS_A_WORKER_IDLES = 60
_RETRIES_AFTER_A_CRASH = 2
_PAUSE_AFTER_A_CRASH = timedelta(seconds=10)
_FAILED_STARTS_ALLOWED = 3


class Runner:
    def __init__(
        self, client: SyncPrefectClient, server: Server, log: Progress, on_end: Callable[[Job, str, bool], None]
    ) -> None:
        """`on_end` gets each job, its error if it had one, and whether its process died."""
        self._client, self._server, self._log, self._on_end = client, server, log, on_end
        self._most_workers = get_current_settings().runner.process_limit
        self._workers: list[Worker] = []
        self._news: SimpleQueue[tuple[Worker, str | None]] = SimpleQueue()
        self._waiting: list[FlowRun] = []
        self._backfills: UUID | None = None
        self._failed_starts = 0

    @property
    def jobs(self) -> list[Job]:
        return [worker.job for worker in self._workers if worker.job]

    @property
    def is_idle(self) -> bool:
        return not self.jobs and not self._due()

    def poll(self, config: Config, deployments: Deployments, until: datetime) -> None:
        """Fetch the runs that are due before the next poll."""
        self._backfills = deployments.backfill
        due = self._client.get_scheduled_flow_runs_for_deployments(deployments.ids, until)
        self._waiting = cast(list[FlowRun], due)  # the same fields under another name
        for run in self._waiting:
            name_run(self._client, config, run)

    def work(self, seconds: float) -> None:
        """Start what can be started, then wait at most `seconds` for a worker to finish."""
        self._skip_repeats()
        self._start_runs()
        with suppress(Empty):
            self._hear(*self._news.get(timeout=seconds))
        for worker in [*self._workers]:
            if worker.is_ready and not worker.job and time.monotonic() - worker.since > _SECONDS_A_WORKER_IDLES:
                self._dismiss(worker)

    def cancel(self, job: Job, reason: str) -> None:
        self._dismiss(next(worker for worker in self._workers if worker.job is job))
        self._log(f"{job.run.name}: {reason}")
        self._on_end(job, "", True)
        set_state(self._client, job.run, Cancelled(message=reason), force=True)

    def close(self) -> None:
        for worker in [*self._workers]:
            self._dismiss(worker)

    def _due(self) -> list[FlowRun]:
        now = datetime.now(UTC)
        return [run for run in self._waiting if (run.next_scheduled_start_time or now) <= now]

    def _skip_repeats(self) -> None:
        """Of runs that would do the same, one waits and the rest are skipped, so that slow runs never pile up."""
        seen = set()
        for run in self._due():
            if _work_of(run) in seen:
                self._forget(run)
                set_state(self._client, run, Completed(name="Skipped", message="Another run was waiting already."))
            seen.add(_work_of(run))

    def _start_runs(self) -> None:
        at_work = {_work_of(job.run) for job in self.jobs}
        startable = [run for run in self._due() if _work_of(run) not in at_work]
        for worker in self._workers:
            while startable and worker.is_ready and not worker.job:
                run = startable.pop(0)
                self._forget(run)
                if set_state(self._client, run, Pending()):
                    # Publishing covers every project, so a run that has others behind it leaves that to them.
                    worker.start(Job(run, run.deployment_id != self._backfills, not startable, datetime.now(UTC)))
        held_up = all(w.job and time.monotonic() - w.since > _SECONDS_BEFORE_ANOTHER_WORKER for w in self._workers)
        if startable and held_up and len(self._workers) < self._most_workers:
            self._workers.append(Worker(self._server, self._news))

    def _forget(self, run: FlowRun) -> None:
        self._waiting = [each for each in self._waiting if each is not run]

    def _hear(self, worker: Worker, error: str | None) -> None:
        if worker not in self._workers:
            return
        job = worker.job
        if error is not None:
            worker.job, worker.is_ready, worker.since, self._failed_starts = None, True, time.monotonic(), 0
            if job:
                self._on_end(job, error, False)
            return
        code = self._dismiss(worker)
        if job:
            self._crashed(job, f"was killed by signal {-code}" if code < 0 else f"ended with exit code {code}")
        elif not worker.is_ready:
            self._failed_starts += 1
            if self._failed_starts == _FAILED_STARTS_ALLOWED:
                raise RunError("The processes that carry out runs end as they start. Check the memory, and the log.")

    def _crashed(self, job: Job, how: str) -> None:
        error = f"The run's process {how}. Check the machine's memory and its log."
        self._log(f"Error: {job.run.name}: {error}")
        self._on_end(job, error, True)
        set_state(self._client, job.run, Crashed(message=f"{job.run.name}: {error}"), force=True)
        if retry_run(self._client, job.run, datetime.now(UTC) + _PAUSE_AFTER_A_CRASH, _RETRIES_AFTER_A_CRASH):
            self._log(f"{job.run.name}: trying again in {_PAUSE_AFTER_A_CRASH.seconds} s.")

    def _dismiss(self, worker: Worker) -> int:
        self._workers.remove(worker)
        return worker.stop()


def _work_of(run: FlowRun) -> str:
    return json.dumps([str(run.deployment_id), run.parameters], sort_keys=True)
