"""A deployment for each project, and one for backfills."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, cast
from uuid import UUID

from prefect import Flow
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.actions import WorkPoolCreate
from prefect.client.schemas.filters import DeploymentFilter, DeploymentFilterTags
from prefect.client.schemas.responses import DeploymentResponse
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.schedules import Cron, Schedule
from prefect.types.entrypoint import EntrypointType

from bugcurve.common.progress import Progress
from bugcurve.config import Config
from bugcurve.errors import InputError
from bugcurve.flows.backfill import backfill
from bugcurve.flows.cron import for_prefect
from bugcurve.flows.environment import NO_TELEMETRY
from bugcurve.flows.flow_runs import SOON, name_scheduled_runs, scheduled_runs, start_run
from bugcurve.flows.names import digest, slug
from bugcurve.flows.nightly import nightly
from bugcurve.steps.schedule import is_due
from bugcurve.storage import Database
from bugcurve.storage.removal import stored_projects

_TAG = "bugcurve"


@dataclass(frozen=True)
class Deployments:
    nightly: dict[str, UUID]  # by project
    backfill: UUID

    @property
    def ids(self) -> list[UUID]:
        return [*self.nightly.values(), self.backfill]


def register(
    client: SyncPrefectClient,
    config: Config,
    database: Database,
    work_pool: str | None = None,
    unchanged: dict[str, UUID] | None = None,
) -> Deployments:
    """Apply every deployment but the `unchanged`. One that has left the config is paused, or deleted if its data is.

    They have no concurrency limit: Prefect's ignores runs by hand, and holds a killed run's slot. Ours does neither.
    """
    existing = _deployments(client)
    ours = {each.id: each for each in existing if each.parameters.get("config") == str(config.path)}
    taken = {(each.entrypoint, each.name) for each in existing if each.id not in ours}

    def apply(flow: Flow[..., Any], name: str, schedules: list[Schedule], **parameters: str) -> UUID:
        made = RunnerDeployment.from_flow(
            flow,
            name,
            schedules=[*schedules],
            paused=False,
            parameters={"config": str(config.path), **parameters},
            tags=[_TAG],
            work_pool_name=work_pool,
            job_variables={"env": NO_TELEMETRY} if work_pool else None,
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        if (made.entrypoint, name) in taken:  # by another config on the same server
            made.name = f"{name}--{digest(str(config.path))}"
        made.work_pool_name, made.work_queue_name = work_pool, None  # so that leaving a pool is sent too
        applied = cast(UUID, made.apply())
        if schedules:  # the server's own scheduler would get round to it too late for `start_due_runs`
            client.request("POST", "/deployments/{id}/schedule", path_params={"id": str(applied)}, json={})
        return applied

    kept = {name: each for name, each in (unchanged or {}).items() if each in ours}
    deployments = Deployments(
        {
            name: kept.get(name) or apply(nightly, slug(name), [_cron(*when)], project=name)
            for name, when in config.schedules.items()
        },
        apply(backfill, "backfill", []),
    )
    stored = stored_projects(database)
    for left in ours.keys() - deployments.ids:
        with suppress(ObjectNotFound):  # `bugcurve remove` got there first
            if ours[left].parameters.get("project") in stored:
                client.pause_deployment(left)
            else:
                client.delete_deployment(left)
    return deployments


def start_due_runs(
    client: SyncPrefectClient,
    config: Config,
    database: Database,
    deployments: Deployments,
    names: Collection[str],
    progress: Progress,
) -> None:
    """Prefect does not make up for missed nights. A run that is about to start anyway does, so needs no second."""
    imminent = {run.deployment_id for run in scheduled_runs(client, deployments.ids, datetime.now(UTC) + SOON)}
    for name in names:
        deployment, (schedule, timezone) = deployments.nightly[name], config.schedules[name]
        is_wanted = name in config.broken or is_due(config.project(name), database)
        if is_wanted and deployment not in imminent:
            start_run(client, deployment, name, datetime.now(UTC), timezone)
        progress(f'{name}: scheduled "{schedule}" in {timezone}' + (", and due now" if is_wanted else ""))
    name_scheduled_runs(client, config, deployments.ids)


def delete_deployment(client: SyncPrefectClient, config: Config, project: str) -> None:
    for each in _deployments(client):
        if each.parameters == {"config": str(config.path), "project": project}:
            with suppress(ObjectNotFound):  # `serve` got there first
                client.delete_deployment(each.id)


def ensure_pool(client: SyncPrefectClient, name: str) -> None:
    from prefect.workers.process import ProcessWorker

    try:
        # Given no template, the server would fetch one from the internet.
        pool = WorkPoolCreate(
            name=name, type="process", base_job_template=ProcessWorker.get_default_base_job_template()
        )
    except ValueError:
        raise InputError(f"{name!r} cannot name a work pool. Use letters, digits and dashes.") from None
    try:
        client.read_work_pool(name)
    except ObjectNotFound:
        client.create_work_pool(pool)


def _deployments(client: SyncPrefectClient) -> list[DeploymentResponse]:
    tagged = DeploymentFilter(tags=DeploymentFilterTags(all_=[_TAG]))
    found: list[DeploymentResponse] = []
    while page := client.read_deployments(deployment_filter=tagged, offset=len(found)):
        found += page
    return found


def _cron(schedule: str, timezone: str) -> Schedule:
    cron, day_or = for_prefect(schedule)
    return Cron(cron, timezone=timezone, day_or=day_or)
