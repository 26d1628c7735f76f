"""A release's counts, with the funnel that accounts for every issue."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from bugcurve.defects.bins import Bin, BinSize, binned
from bugcurve.defects.ledger import ProjectView
from bugcurve.defects.notices import project_notices
from bugcurve.defects.release_view import Stage
from bugcurve.defects.rules import Attribution
from bugcurve.records import Notice, Result

_FUNNEL_STEPS = {
    "not_a_bug": "Not a bug",
    "no_version": "Names no version",
    "other_release": "Belongs to another release",
    "closed_before_release": "Closed before the release",
    "resolution": "Excluded resolution",
    "still_open": "Still open (closed_only)",
}


@dataclass(frozen=True)
class Counts(Result):
    """`issues` less all that is `excluded` is `found`, which is `carried_in` plus the counts of the `bins`."""

    project: str
    release: str
    stage: Stage
    attribution: Attribution
    as_of: date
    released_on: date | None
    issues: int
    excluded: dict[str, int]
    found: int
    carried_in: int
    open: int
    bin: BinSize
    bins: list[Bin]
    warnings: list[Notice]


def funnel_rows(issues: int, excluded: Mapping[str, int]) -> list[tuple[str, int, int]]:
    """Each step's name, the issues it dropped and those left after it."""
    left = issues
    return [(label, excluded[step], left := left - excluded[step]) for step, label in _FUNNEL_STEPS.items()]


def count_release(project: str, view: ProjectView, name: str, size: BinSize, notices: Sequence[Notice] = ()) -> Counts:
    release = view.release(name)
    return Counts(
        project=project,
        release=name,
        stage=release.stage,
        attribution=view.attribution,
        as_of=view.day,
        released_on=release.released_on,
        issues=len(view.issues_opened),
        excluded={
            "not_a_bug": len(view.issues_opened) - len(view.bugs),
            "no_version": len(view.unversioned),
            "other_release": len(view.bugs) - len(view.unversioned) - len(release.named),
            **release.dropped,
        },
        found=release.found,
        carried_in=release.carried_in,
        open=release.open,
        bin=size,
        bins=binned(release, size),
        warnings=[*notices, *project_notices(view)],
    )
