"""Start a flow, or the schedules. Bad input is refused before the seconds that Prefect takes to start."""

import os
import signal
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext
from pathlib import Path
from threading import Event, Thread
from typing import TYPE_CHECKING

from bugcurve.common.progress import Progress, silent
from bugcurve.errors import BugcurveError, InputError
from bugcurve.flows.environment import prefect_environment, prefect_home
from bugcurve.flows.log import timed
from bugcurve.flows.server import connected_to, lasting_server, running_server, shown, temporary_server, users_server

if TYPE_CHECKING:
    from bugcurve.config import Config
    from bugcurve.steps.backfill import BackfillRequest, BackfillResult
    from bugcurve.steps.nightly import RunResult


def run_once(
    config: str | Path | None = None, projects: list[str] | None = None, progress: Progress = silent
) -> "RunResult":
    """Sync, count, forecast and publish `projects`, by default all. Failures are in the result, not raised."""
    from bugcurve.steps.nightly import fail_runs, open_for_runs, run_projects

    loaded = _with_projects(config)
    names = loaded.chosen(projects)
    with open_for_runs(loaded, names) as database:
        if all(name in loaded.broken for name in names):
            run_projects(loaded, database, names)  # so that every output shows it
            loaded.require_sound(names)
        try:
            with _prefect(loaded, progress) as is_heard:
                from bugcurve.flows.nightly import run_by_hand

                return run_by_hand(loaded, database, names, progress, is_heard)
        except (BugcurveError, OSError) as error:
            fail_runs(loaded, database, names, error)
            raise


def backfill_once(
    config: str | Path | None,
    project: str,
    request: "BackfillRequest",
    dask: str | None = None,
    progress: Progress = silent,
) -> "BackfillResult":
    """Backfill and publish. `dask` is "local" or a scheduler's address."""
    from bugcurve.steps.backfill import backfill_and_publish
    from bugcurve.workspace import Workspace

    with Workspace(_with_projects(config), progress) as workspace:
        request.days(workspace.project(project))
        if not dask and not running_server(prefect_home(workspace.config.path)):
            # A temporary server would cost seconds, and show the run to nobody.
            return backfill_and_publish(workspace.config, workspace.project(project), request, progress)
        with _prefect(workspace.config, progress):
            from bugcurve.flows.backfill import backfill_by_hand

            return backfill_by_hand(workspace, project, request, dask)


def serve(config: str | Path | None = None, progress: Progress = silent, listen: str | None = None) -> None:
    """Run every project on its schedule until SIGINT or SIGTERM. `listen` is a HOST:PORT for the report and metrics."""
    log = timed(progress)
    with _stop_requests(log) as stop, ExitStack() as stack:
        from bugcurve.flows.serving.live_config import ServedConfig

        loaded = _with_projects(config)
        loaded.require_sound(loaded.names)
        served = stack.enter_context(closing(ServedConfig(loaded)))
        if listen is not None:
            from bugcurve.steps.monitoring import listening

            address = stack.enter_context(listening(listen, lambda: served.config))
            log(f"The report is at {address}, with /metrics and /healthz")
        home = stack.enter_context(prefect_environment(loaded.path))
        if not (server := users_server(home)) and not stop.is_set():
            log("Starting a Prefect server…")
            server = stack.enter_context(lasting_server(home))
        if server and not stop.is_set():
            stack.enter_context(connected_to(server))
            from bugcurve.flows.serving.loop import serve_schedules

            log(f"Prefect is at {shown(server.url).rstrip('/').removesuffix('/api')}")
            if server.password_file:
                log(f"Its password is in {server.password_file}")
            serve_schedules(served, server, log, stop)
    log("Stopped. The schedules are paused until the next `bugcurve serve`.")


@contextmanager
def _stop_requests(log: Progress) -> Iterator[Event]:
    """An exception could strike inside an import or a request to Prefect, so the first signal only asks."""
    stop = Event()

    def ask(number: int, frame: object) -> None:
        if stop.is_set() and number == signal.SIGINT:
            os._exit(128 + number)  # the server and the workers end with us
        stop.set()

    def acknowledge() -> None:
        stop.wait()
        log("Stopping. Press Ctrl-C again not to wait.")

    Thread(target=acknowledge, daemon=True).start()
    before = {number: signal.signal(number, ask) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def deploy(config: str | Path | None, work_pool: str, progress: Progress = silent) -> None:
    """Hand the schedules to the workers of a Prefect work pool."""
    from bugcurve.storage import Database

    if not os.environ.get("PREFECT_API_URL"):
        raise InputError("A work pool needs a Prefect server that its workers can reach. Set PREFECT_API_URL.")
    loaded = _with_projects(config)
    loaded.require_sound(loaded.names)
    with closing(Database(loaded.database, loaded.path.parent)) as database, _prefect(loaded, silent):
        from prefect.client.orchestration import get_client

        from bugcurve.flows.deployments import ensure_pool, register, start_due_runs

        if database.is_sqlite:
            progress("Warning: the database is a SQLite file, so every worker must run on this machine.")
        for name, broken in loaded.broken.items():
            progress(f"Warning: the runs of {name} will fail. {broken.error}")
        with get_client(sync_client=True) as client:
            ensure_pool(client, work_pool)
            deployments = register(client, loaded, database, work_pool)
            start_due_runs(client, loaded, database, deployments, loaded.names, progress)


def undeploy(config: "Config", project: str) -> bool:
    """Delete a project's deployment. False if no server is running: the next `serve` then deletes it."""
    if not running_server(prefect_home(config.path)):
        return False
    with _prefect(config, silent):
        from prefect.client.orchestration import get_client

        from bugcurve.flows.deployments import delete_deployment

        with get_client(sync_client=True) as client:
            delete_deployment(client, config, project)
    return True


def _with_projects(given: str | Path | None) -> "Config":
    from bugcurve.config import load_config_leniently

    config = load_config_leniently(given)
    if not config.names:
        raise InputError(f"{config.path} has no projects. Add one with `bugcurve add URL_OR_FILE`.")
    return config


@contextmanager
def _prefect(config: "Config", progress: Progress) -> Iterator[bool]:
    """Yields whether the server outlives this run, so that someone may be listening to it."""
    with prefect_environment(config.path) as home:
        running = running_server(home)
        progress(f"Using the Prefect server at {shown(running.url)}" if running else "Starting Prefect…")
        with nullcontext(running) if running else temporary_server() as server, connected_to(server):
            yield running is not None
