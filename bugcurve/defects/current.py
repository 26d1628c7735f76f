"""Which releases are worth a forecast."""

from bugcurve.defects.project_view import ProjectView
from bugcurve.defects.release_view import ReleaseView

_LIVE = ("released", "unreleased")


def current_releases(view: ProjectView, support_days: int) -> list[ReleaseView]:
    """The releases with bugs or planned work that are unreleased, the current window or still supported.

    Where no release has a date, all that have bugs are returned, so that each can say why it has no verdict.
    """
    if not view.shipped:
        return [release for release in map(view.release, view.names) if release.found or release.plan]
    if view.attribution == "window":
        # Even before its first bug, or the project would drop off the dashboards after every release.
        return [view.release(view.names[-1])] if len(view.bugs) else []
    releases = (view.release(name) for name in view.names if _supported(view, name, support_days))
    return [release for release in releases if (release.found or release.plan) and release.stage in _LIVE]


def _supported(view: ProjectView, name: str, support_days: int) -> bool:
    return name not in view.shipped or (view.day - view.shipped[name]).days <= support_days
