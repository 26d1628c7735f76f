"""Keep the schedules: with a runner in this process, or by handing them to a work pool."""

import asyncio
import logging
import signal
from collections.abc import Awaitable, Callable
from uuid import UUID

from httpx import HTTPError
from prefect.client.orchestration import PrefectClient, get_client
from prefect.client.schemas.actions import WorkPoolCreate
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.states import Scheduled
from prefect.workers.process import ProcessWorker

from bugcurve.config import Config, load_config
from bugcurve.errors import BugcurveError, InputError, RunError
from bugcurve.flows.deployments import register
from bugcurve.flows.environment import wants_prefects_log
from bugcurve.flows.server import Server
from bugcurve.steps.schedule import is_due
from bugcurve.workspace import Workspace

_SECONDS_BETWEEN_LOOKS = 2


def serve_schedules(workspace: Workspace, server: Server) -> None:
    if not wants_prefects_log():
        for handler in logging.getLogger().handlers:
            handler.setLevel(logging.ERROR)  # only this process can tell of a run that crashed
    try:
        asyncio.run(_serve(workspace, server))
    except (RuntimeError, ExceptionGroup) as error:  # how the runner gives up
        cause: BaseException = error
        while isinstance(cause, BaseExceptionGroup):
            cause = cause.exceptions[0]
        raise RunError(f"The schedules stopped: {cause}. Check the Prefect server, and start them again.") from None
    workspace.progress("Stopped. The schedules are paused until the next `bugcurve serve`.")


async def _serve(workspace: Workspace, server: Server) -> None:
    runner = Runner(name="bugcurve")
    signal.signal(signal.SIGINT, runner.handle_sigterm)
    await _schedule(workspace, workspace.config, runner.aadd_deployment)
    watchers = [asyncio.create_task(each) for each in (_follow_config(workspace, runner), _stop_with(server, runner))]
    try:
        await runner.start()
    finally:
        for watcher in watchers:
            watcher.cancel()
    if server.has_died():
        raise RunError(
            "The Prefect server died; server.log in Prefect's home may say why. Start `bugcurve serve` again."
        )


async def _stop_with(server: Server, runner: Runner) -> None:
    """The runner would wait for it in silence, where ending lets a service manager start both again."""
    while not server.has_died():
        await asyncio.sleep(_SECONDS_BETWEEN_LOOKS)
    runner.pause_on_shutdown = False
    runner.handle_sigterm()


async def _follow_config(workspace: Workspace, runner: Runner) -> None:
    """Each run reads the config anew, but a new project or schedule must be registered."""
    served, complaint = workspace.config, None
    while True:
        await asyncio.sleep(_SECONDS_BETWEEN_LOOKS)
        try:
            config = load_config(served.path)
            if _schedules(config) != _schedules(served):
                await _schedule(workspace, config, runner.aadd_deployment, served)
            served, complaint = config, None
        except (BugcurveError, HTTPError) as error:
            if str(error) != complaint:
                complaint = str(error)
                workspace.progress(f"Error: {complaint}")


def _schedules(config: Config) -> dict[str, tuple[str, str]]:
    return {name: (project.schedule, project.rules.timezone) for name, project in config.projects.items()}


def deploy_to_pool(workspace: Workspace, work_pool: str) -> None:
    asyncio.run(_deploy(workspace, work_pool))


async def _deploy(workspace: Workspace, work_pool: str) -> None:
    if workspace.database.is_sqlite:
        workspace.progress("Warning: the database is a SQLite file, so every worker must run on this machine.")
    async with get_client() as client:
        await _ensure_pool(client, work_pool)
    await _schedule(workspace, workspace.config, RunnerDeployment.aapply, work_pool=work_pool)


async def _ensure_pool(client: PrefectClient, name: str) -> None:
    try:
        # Given no template, the server would fetch one from the internet.
        pool = WorkPoolCreate(
            name=name, type="process", base_job_template=ProcessWorker.get_default_base_job_template()
        )
    except ValueError:
        raise InputError(f"{name!r} cannot name a work pool. Use letters, digits and dashes.") from None
    try:
        await client.read_work_pool(name)
    except ObjectNotFound:
        await client.create_work_pool(pool)


async def _schedule(
    workspace: Workspace,
    config: Config,
    apply: Callable[[RunnerDeployment], Awaitable[UUID]],
    before: Config | None = None,
    work_pool: str | None = None,
) -> None:
    """Register the projects, and start the new ones that are due: Prefect does not make up for missed nights."""
    async with get_client() as client:
        for name, deployment in (await register(client, config, apply, work_pool)).items():
            project = config.project(name)
            starts_now = not (before and name in before.projects) and is_due(project, workspace.database)
            if starts_now:
                await client.create_flow_run_from_deployment(deployment, state=Scheduled())
            when = f'"{project.schedule}" in {project.rules.timezone}'
            workspace.progress(f"{name}: scheduled {when}" + (", and due now" if starts_now else ""))
