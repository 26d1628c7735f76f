"""Start a flow, or the schedules. Bad input is refused before the seconds that Prefect takes to start."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

from bugcurve.errors import InputError
from bugcurve.flows.environment import prefect_environment, prefect_home
from bugcurve.flows.server import Server, connected_to, lasting_server, running_server, shown, temporary_server
from bugcurve.progress import Progress, silent

if TYPE_CHECKING:
    from bugcurve.steps.backfill import BackfillRequest, BackfillResult
    from bugcurve.steps.nightly import RunResult
    from bugcurve.workspace import Workspace


def run_once(
    config: str | Path | None = None, projects: list[str] | None = None, progress: Progress = silent
) -> "RunResult":
    """Sync, count, forecast and publish `projects`, by default all. Failures are in the result, not raised."""
    with _opened(config, progress) as workspace:
        names = workspace.project_names(projects)
        with _prefect(workspace) as is_heard:
            from bugcurve.flows.nightly import run_by_hand

            return run_by_hand(workspace, names, is_heard)


def backfill_once(
    config: str | Path | None,
    project: str,
    request: "BackfillRequest",
    dask: str | None = None,
    progress: Progress = silent,
) -> "BackfillResult":
    """Backfill and publish. `dask` is "local" or a scheduler's address."""
    from bugcurve.steps.backfill import backfill_and_publish

    with _opened(config, progress) as workspace:
        request.days(workspace.project(project))
        if not dask and not running_server(prefect_home(workspace.config.path)):
            # A temporary server would cost seconds, and show the run to nobody.
            return backfill_and_publish(workspace.config, workspace.project(project), request, progress)
        with _prefect(workspace):
            from bugcurve.flows.backfill import backfill_by_hand

            return backfill_by_hand(workspace, project, request, dask)


def serve(config: str | Path | None = None, progress: Progress = silent) -> None:
    """Run every project on its schedule until SIGINT or SIGTERM."""
    with _opened(config, progress) as workspace, prefect_environment(workspace.config.path) as home:
        theirs = os.environ.get("PREFECT_API_URL")
        if not theirs:
            progress("Starting a Prefect server…")
        with nullcontext(Server(theirs)) if theirs else lasting_server(home) as server, connected_to(server.url):
            from bugcurve.flows.serving import serve_schedules

            progress(f"Prefect is at {shown(server.url).rstrip('/').removesuffix('/api')}")
            serve_schedules(workspace, server)


def deploy(config: str | Path | None, work_pool: str, progress: Progress = silent) -> None:
    """Hand the schedules to the workers of a Prefect work pool."""
    url = os.environ.get("PREFECT_API_URL")
    if not url:
        raise InputError("A work pool needs a Prefect server that its workers can reach. Set PREFECT_API_URL.")
    with _opened(config, progress) as workspace, prefect_environment(workspace.config.path), connected_to(url):
        from bugcurve.flows.serving import deploy_to_pool

        deploy_to_pool(workspace, work_pool)


@contextmanager
def _opened(config: str | Path | None, progress: Progress) -> Iterator["Workspace"]:
    from bugcurve.workspace import Workspace

    with Workspace.open(config, progress) as workspace:
        if not workspace.config.projects:
            raise InputError(f"{workspace.config.path} has no projects. Add one with `bugcurve add URL_OR_FILE`.")
        yield workspace


@contextmanager
def _prefect(workspace: "Workspace") -> Iterator[bool]:
    """Yields whether the server outlives this run, so that someone may be listening to it."""
    with prefect_environment(workspace.config.path) as home:
        running = running_server(home)
        workspace.progress(f"Using the Prefect server at {shown(running)}" if running else "Starting Prefect…")
        with nullcontext(Server(running)) if running else temporary_server() as server, connected_to(server.url):
            yield running is not None
