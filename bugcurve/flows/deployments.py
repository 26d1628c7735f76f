"""A deployment for each project, and one for backfills."""

from collections.abc import Awaitable, Callable
from typing import Any
from uuid import UUID

from prefect import Flow
from prefect.client.orchestration import PrefectClient
from prefect.client.schemas.filters import DeploymentFilter, DeploymentFilterTags
from prefect.client.schemas.responses import DeploymentResponse
from prefect.deployments.runner import RunnerDeployment
from prefect.schedules import Cron, Schedule
from prefect.types.entrypoint import EntrypointType

from bugcurve.config import Config, ProjectConfig
from bugcurve.errors import InputError
from bugcurve.flows.backfill import backfill
from bugcurve.flows.environment import NO_TELEMETRY
from bugcurve.flows.names import digest, slug
from bugcurve.flows.nightly import nightly

_TAG = "bugcurve"


async def register(
    client: PrefectClient, config: Config, apply: Callable[[RunnerDeployment], Awaitable[UUID]], work_pool: str | None
) -> dict[str, UUID]:
    """Apply every deployment, pause those of projects that have left the config, and return the projects' ids.

    They have no concurrency limit: Prefect's ignores runs by hand, and holds a killed run's slot. Ours does neither.
    """
    existing = await _deployments(client)
    ours = {each.id for each in existing if each.parameters.get("config") == str(config.path)}
    taken = {(each.entrypoint, each.name) for each in existing if each.id not in ours}

    def deployment(flow: Flow[..., Any], name: str, schedules: list[Schedule], **parameters: str) -> RunnerDeployment:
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
        return made

    wanted = {
        name: deployment(nightly, slug(name), [_cron(each)], project=name) for name, each in config.projects.items()
    }
    ids = {name: await apply(each) for name, each in wanted.items()}
    backfills = await apply(deployment(backfill, "backfill", []))
    for left in ours - {backfills, *ids.values()}:
        await client.pause_deployment(left)
    return ids


async def _deployments(client: PrefectClient) -> list[DeploymentResponse]:
    tagged = DeploymentFilter(tags=DeploymentFilterTags(all_=[_TAG]))
    found: list[DeploymentResponse] = []
    while page := await client.read_deployments(deployment_filter=tagged, offset=len(found)):
        found += page
    return found


def _cron(project: ProjectConfig) -> Schedule:
    fields = project.schedule.split()
    if len(fields) == 6:  # the config's parser has the seconds first; Prefect's, last
        fields.append(fields.pop(0))
    try:
        return Cron(" ".join(fields), timezone=project.rules.timezone)
    except ValueError:
        raise InputError(
            f"Prefect cannot follow the schedule of {project.name}, {project.schedule!r}. Write it with numbers, "
            'lists, ranges and steps, as in "0 2 * * 1-5".'
        ) from None
