"""The bugs behind a count, each with its link and the versions that it names."""

from dataclasses import dataclass
from datetime import date

from bugcurve.defects.bug_days import NEVER, BugDays
from bugcurve.defects.project_view import ProjectView
from bugcurve.defects.reported.reading import Source
from bugcurve.records import Result


@dataclass(frozen=True)
class Bug(Result):
    """As it stood on the day asked for. Counting by window reads no versions, so there they are empty."""

    key: str
    url: str
    title: str
    opened: date
    closed: date | None
    versions: list[str]
    prerelease: bool  # the first of them was met as a development build, an alpha, a beta or a candidate
    versions_from: Source | None


def list_bugs(view: ProjectView, release: str | None = None) -> list[Bug]:
    """The bugs that count for `release`, or all of the project's; oldest first."""
    return bugs_of(view, view.kept if release is None else view.release(release).bugs)


def bugs_of(view: ProjectView, bugs: BugDays) -> list[Bug]:
    rows = zip(view.issues(bugs), view.readings(bugs), bugs.opened.tolist(), bugs.closed.tolist(), strict=True)
    return [
        Bug(
            key=issue.key,
            url=issue.url,
            title=issue.title,
            opened=date.fromordinal(opened),
            closed=None if closed == NEVER else date.fromordinal(closed),
            versions=[*reading.versions],
            prerelease=reading.prerelease,
            versions_from=reading.source,
        )
        for issue, reading, opened, closed in rows
    ]
