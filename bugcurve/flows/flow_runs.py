"""Flow runs on the Prefect server: starting them, naming them, and ending those whose process is gone."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import UUID
from zoneinfo import ZoneInfo

from prefect import State
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import FlowFilter, FlowRunFilter, TaskRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.responses import SetStateStatus
from prefect.exceptions import ObjectNotFound
from prefect.states import Crashed, Scheduled

from bugcurve.config import Config

SOON = timedelta(minutes=2)

_RANDOM_NAME = re.compile(r"[a-z0-9]+-[a-z]+")  # as Prefect makes them
_OUR_FLOWS = FlowFilter.model_validate({"name": {"any_": ["bugcurve-nightly", "bugcurve-run", "bugcurve-backfill"]}})


def run_name(subject: str, moment: datetime, timezone: str) -> str:
    return f"{subject} {moment.astimezone(ZoneInfo(timezone)):%Y-%m-%d %H:%M}"


def start_run(client: SyncPrefectClient, deployment: UUID, project: str, at: datetime, timezone: str) -> None:
    state: State[Any] = Scheduled(scheduled_time=at)
    client.create_flow_run_from_deployment(deployment, state=state, name=run_name(project, at, timezone))


def retry_run(client: SyncPrefectClient, run: FlowRun, at: datetime, most: int) -> bool:
    """Schedule the same again, unless `run` is already the last of `most` retries."""
    retries = run.context.get("retries", 0) + 1
    if run.deployment_id is None or retries > most:
        return False
    with suppress(ObjectNotFound):  # the project has been removed
        client.create_flow_run_from_deployment(
            run.deployment_id,
            parameters=run.parameters,
            state=Scheduled(scheduled_time=at),
            name=f"{run.name.removesuffix(f', retry {retries - 1}')}, retry {retries}",
            context={"retries": retries},
        )
        return True
    return False


def set_state(client: SyncPrefectClient, run: FlowRun, state: State[Any], force: bool = False) -> bool:
    """False if the server refuses, as when the run was cancelled or deleted meanwhile."""
    with suppress(ObjectNotFound):
        return client.set_flow_run_state(run.id, state, force).status == SetStateStatus.ACCEPT
    return False


def scheduled_runs(client: SyncPrefectClient, deployments: Sequence[UUID], before: datetime | None) -> list[FlowRun]:
    due = {"next_scheduled_start_time": {"before_": before}} if before else {}
    return _runs(client, ["SCHEDULED"], deployment_id={"any_": deployments}, **due)


def unfinished_runs(client: SyncPrefectClient, config: Config) -> list[FlowRun]:
    """Of this config, however they were started."""
    found = _runs(client, ["PENDING", "RUNNING", "CANCELLING"])
    return [run for run in found if run.parameters.get("config") == str(config.path)]


def _runs(client: SyncPrefectClient, states: list[str], **more: object) -> list[FlowRun]:
    wanted = FlowRunFilter.model_validate({"state": {"type": {"any_": states}}, **more})
    found: list[FlowRun] = []
    while page := client.read_flow_runs(flow_filter=_OUR_FLOWS, flow_run_filter=wanted, offset=len(found)):
        found += page
    return found


def name_run(client: SyncPrefectClient, config: Config, run: FlowRun) -> None:
    """After its project and its time, unless someone has chosen a name."""
    project = run.parameters.get("project")
    if _RANDOM_NAME.fullmatch(run.name) and project in config.names:
        run.name = run_name(project, run.expected_start_time or datetime.now(UTC), config.schedules[project][1])
        with suppress(ObjectNotFound):
            client.set_flow_run_name(run.id, run.name)


def name_scheduled_runs(client: SyncPrefectClient, config: Config, deployments: Sequence[UUID]) -> None:
    for run in scheduled_runs(client, deployments, None):
        name_run(client, config, run)


def end_leftover_tasks(client: SyncPrefectClient, of_flow_runs: Collection[str]) -> None:
    """Tasks that are shown as running although their flow run is in one of these states."""
    ended = FlowRunFilter.model_validate({"state": {"type": {"any_": [*of_flow_runs]}}})
    running = TaskRunFilter.model_validate({"state": {"type": {"any_": ["PENDING", "RUNNING"]}}})
    for task in client.read_task_runs(flow_filter=_OUR_FLOWS, flow_run_filter=ended, task_run_filter=running):
        with suppress(ObjectNotFound):
            client.set_task_run_state(task.id, Crashed(message="Its process ended first."), force=True)
