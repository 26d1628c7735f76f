"""Which releases are worth a forecast."""

from bugcurve.defects.ledger import ProjectView
from bugcurve.defects.release_view import ReleaseView


def current_releases(view: ProjectView, support_days: int) -> list[ReleaseView]:
    """The releases with bugs that are unreleased, the current window or inside their support window.

    Where no release has a date, all that have bugs are returned, so that each can say why it has no verdict.
    """
    if not view.shipped:
        return [release for release in map(view.release, view.names) if release.found]
    newest = [*view.shipped][-1]
    names = [newest] if view.attribution == "window" else [n for n in view.names if _supported(view, n, support_days)]
    return [
        release
        for release in map(view.release, names)
        if release.found and release.stage in ("released", "unreleased", "current")
    ]


def _supported(view: ProjectView, name: str, support_days: int) -> bool:
    return name not in view.shipped or (view.day - view.shipped[name]).days <= support_days
