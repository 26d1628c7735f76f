"""The loop of `serve`: follow the config, keep the schedules, and see that whatever goes wrong shows."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from threading import Event

from httpx import HTTPError
from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.exceptions import PrefectException
from prefect.settings import get_current_settings
from prefect.states import Cancelled, Crashed

from bugcurve.common.progress import Progress
from bugcurve.errors import BugcurveError, RunError
from bugcurve.flows.deployments import register, start_due_runs
from bugcurve.flows.flow_runs import end_leftover_tasks, name_scheduled_runs, set_state, unfinished_runs
from bugcurve.flows.server import Server
from bugcurve.flows.serving.live_config import ServedConfig
from bugcurve.flows.serving.runner import Runner
from bugcurve.flows.serving.worker import Job
from bugcurve.steps.republish import Republisher
from bugcurve.steps.schedule import is_due
from bugcurve.storage import runs
from bugcurve.storage.locks import flow_run_lock

_SECONDS_A_TURN = 0.5
_SECONDS_BETWEEN_LOOKS = 2
_SECONDS_OF_SILENCE_ALLOWED = 60
_TIME_TO_TAKE_THE_LOCK = timedelta(seconds=20)


def serve_schedules(served: ServedConfig, server: Server, log: Progress, stop: Event) -> None:
    with get_client(sync_client=True) as client:
        _Service(served, client, server, log).run(stop)


class _Service:
    def __init__(self, served: ServedConfig, client: SyncPrefectClient, server: Server, log: Progress) -> None:
        self._served, self._client, self._server, self._log = served, client, server, log
        self._runner = Runner(client, server, log, self._job_ended)
        self._outputs = Republisher()
        self._poll_seconds = get_current_settings().runner.poll_frequency
        self._next_turn: dict[Callable[[], None], float] = {}
        self._complaints: dict[str, str] = {}
        self._prefect_last_worked = time.monotonic()
        self._has_run_since_naming = False
        self._registered = served.config
        self._deployments = register(client, served.config, served.database)

    def run(self, stop: Event) -> None:
        try:
            if not stop.is_set():
                self._start()
            while not stop.is_set():
                if self._server.has_died():
                    message = "The Prefect server died; server.log in Prefect's home may say why."
                    self._fail_due_projects(message)
                    raise RunError(f"{message} Start `bugcurve serve` again.")
                self._turn()
        finally:
            self._stop()

    def _start(self) -> None:
        config, database = self._served.config, self._served.database
        self._end_dead_runs()
        end_leftover_tasks(self._client, ("COMPLETED", "FAILED"))  # their last events died with a server
        start_due_runs(self._client, config, database, self._deployments, config.names, self._log)

    def _turn(self) -> None:
        self._every(_SECONDS_BETWEEN_LOOKS, self._follow_config)
        self._every(self._poll_seconds, self._poll)
        self._every(self._poll_seconds, self._end_dead_runs)
        self._every(_SECONDS_BETWEEN_LOOKS, self._watch_health)
        if self._outputs.is_due(self._runner.is_idle):
            with self._complaining("publish"):
                self._outputs.publish(self._served.config, self._served.database)
        try:
            self._runner.work(_SECONDS_A_TURN)
        except (HTTPError, PrefectException) as error:
            self._prefect_failed(error)
            time.sleep(_SECONDS_A_TURN)

    def _every(self, seconds: float, chore: Callable[[], None]) -> None:
        if time.monotonic() >= self._next_turn.get(chore, 0):
            self._next_turn[chore] = time.monotonic() + seconds
            with self._complaining(chore.__name__):
                chore()

    @contextmanager
    def _complaining(self, chore: str) -> Iterator[None]:
        """A chore that fails is tried again at its next turn. Its error is logged once."""
        try:
            yield
        except (HTTPError, PrefectException) as error:
            self._prefect_failed(error)
        except BugcurveError as error:
            self._complain(chore, str(error))
        else:
            self._complaints.pop(chore, None)

    def _complain(self, about: str, message: str) -> None:
        if self._complaints.get(about) != message:
            self._complaints[about] = message
            self._log(f"Error: {message}")

    def _prefect_failed(self, error: Exception) -> None:
        message = f"The Prefect server is failing ({type(error).__name__}). Check its log, and the space on its disk."
        if "prefect" not in self._complaints:
            self._prefect_last_worked = time.monotonic()
        self._complain("prefect", message)
        if time.monotonic() - self._prefect_last_worked > _SECONDS_OF_SILENCE_ALLOWED:
            self._prefect_last_worked = time.monotonic()
            self._fail_due_projects(message)

    def _fail_due_projects(self, message: str) -> None:
        """Their runs cannot even begin, and so cannot say that they failed."""
        config, database = self._served.config, self._served.database
        for name, project in config.projects.items():
            with suppress(BugcurveError):
                if is_due(project, database, since_failure=True):
                    runs.record_failure(database, name, message)
                    self._outputs.want(urgently=True)

    def _follow_config(self) -> None:
        """Each run reads the config anew, but a new project or schedule must be registered, and a mistake shown."""
        before, config = self._registered, self._served.reload()
        if config is before:
            return
        self._outputs.want()
        was, now = before.schedules, config.schedules
        unchanged = {name: each for name, each in self._deployments.nightly.items() if was[name] == now.get(name)}
        self._deployments = register(self._client, config, self._served.database, unchanged=unchanged)
        changed = [name for name in now if name not in unchanged or before.broken.get(name) != config.broken.get(name)]
        start_due_runs(self._client, config, self._served.database, self._deployments, changed, self._log)
        self._registered = config
        self._next_turn.pop(self._poll, None)

    def _poll(self) -> None:
        next_poll = datetime.now(UTC) + timedelta(seconds=self._poll_seconds)
        self._runner.poll(self._served.config, self._deployments, next_poll)
        if self._runner.is_idle:  # reading can work while nothing can be started, so only then is all known to be well
            self._complaints.pop("prefect", None)
            if self._has_run_since_naming:
                self._has_run_since_naming = False
                name_scheduled_runs(self._client, self._served.config, self._deployments.ids)

    def _watch_health(self) -> None:
        self._outputs.watch_health(self._served.database)

    def _end_dead_runs(self) -> None:
        """Stop those cancelled in Prefect's UI, and end those that no process is carrying out, whoever began them."""
        jobs = {job.run.id: job for job in self._runner.jobs}
        settled = max(
            self._server.started or datetime.min.replace(tzinfo=UTC), datetime.now(UTC) - _TIME_TO_TAKE_THE_LOCK
        )
        for run in unfinished_runs(self._client, self._served.config):
            if not run.state:
                continue
            if run.id in jobs:
                if run.state.is_cancelling():
                    self._runner.cancel(jobs[run.id], "cancelled in Prefect.")
            elif run.state.timestamp < settled:
                with flow_run_lock(self._served.database, str(run.id)) as is_dead:
                    if is_dead:
                        message = f"{run.name}: its process was stopped or killed."
                        ending = Cancelled if run.state.is_cancelling() else Crashed
                        if set_state(self._client, run, ending(message=message)):
                            self._log(f"Error: {message}")
                            self._outputs.want()
        end_leftover_tasks(self._client, ("CRASHED", "CANCELLED"))

    def _job_ended(self, job: Job, error: str, has_died: bool) -> None:
        self._complaints.pop("prefect", None)
        self._has_run_since_naming = True
        name, database = job.run.parameters.get("project"), self._served.database
        if name not in self._served.config.names or not job.is_nightly:
            return
        if error and (has_died or not self._has_recorded(job, name)):
            runs.record_failure(database, name, error.removeprefix(f"{name}: "))
        if error or has_died:
            self._outputs.want(urgently=has_died)
        elif not job.publishes:
            self._outputs.want(name)

    def _has_recorded(self, job: Job, name: str) -> bool:
        """A run that cannot read the config, for one, cannot find the database."""
        with suppress(BugcurveError), self._served.database.reading() as connection:
            last = runs.last_run(connection, name, "run")
            return last is not None and last.started >= job.started and last.outcome == "failed"
        return False

    def _stop(self) -> None:
        for job in self._runner.jobs:
            with suppress(HTTPError, PrefectException):
                self._runner.cancel(job, "cancelled, as `serve` is stopping.")
        self._runner.close()
        if self._outputs.is_due(is_idle=True):
            with self._complaining("publish"):
                self._outputs.publish(self._served.config, self._served.database)
        if not self._server.has_died():
            with self._complaining("pause"):
                end_leftover_tasks(self._client, ("CRASHED", "CANCELLED"))
                for deployment in self._deployments.ids:
                    self._client.pause_deployment(deployment)
