"""Open milestones as the releases that are to come."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from bugcurve.connectors.timestamps import optional_timestamp
from bugcurve.defects.reported import ReleaseNames
from bugcurve.records import Release


def coming_releases(milestones: Iterable[Mapping[str, Any]], tags: Collection[str], repository: str) -> list[Release]:
    """Each is named as its tag will be. A milestone that is no version, or whose version has a tag, is left out."""
    names = ReleaseNames([Release(name=tag) for tag in tags], [repository])
    coming: dict[str, Release] = {}
    for milestone in milestones:
        numbers = names.numbers_in(milestone["title"])
        if numbers and numbers not in names.releases:
            due = optional_timestamp(milestone.get("due_on"))
            name = names.name(numbers)
            coming.setdefault(name, Release(name=name, released=False, day=due and due.date()))
    return [release for release in coming.values() if release.name not in tags]
