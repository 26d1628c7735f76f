"""Changes as Prefect events, for automations to act on."""

import asyncio
from collections.abc import Sequence

from prefect.events import Event, RelatedResource, Resource
from prefect.events.clients import get_events_client
from prefect.runtime import flow_run

from bugcurve.flows.names import slug
from bugcurve.steps.announce import Announcement


def emit_changes(changes: Sequence[Announcement]) -> None:
    """Returns once the server has them. `emit_event` would only queue them, and keep any failure to itself."""
    asyncio.run(_send([_event(change) for change in changes]))


async def _send(events: Sequence[Event]) -> None:
    async with get_events_client(checkpoint_every=1) as client:
        for event in events:
            await client.emit(event)


def _event(change: Announcement) -> Event:
    resource_id, name = f"bugcurve.project.{slug(change.project)}", change.project
    labels = {"bugcurve.project": change.project}
    if "release" in change.details:
        release = change.details["release"]
        resource_id, name = f"{resource_id}.release.{slug(release)}", f"{name} {release}"
        labels |= {"bugcurve.release": release, "bugcurve.verdict": change.details["verdict"]}
    run = {"prefect.resource.id": f"prefect.flow-run.{flow_run.id}", "prefect.resource.role": "flow-run"}
    return Event(
        event=f"bugcurve.{change.kind}",
        resource=Resource({"prefect.resource.id": resource_id, "prefect.resource.name": name, **labels}),
        related=[RelatedResource(run)],
        payload={"project": change.project, "message": change.message, **change.details},
    )
