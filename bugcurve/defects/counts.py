"""A release's counts, with the funnel that accounts for every issue."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from bugcurve.defects.bins import Bin, BinSize, binned
from bugcurve.defects.project_view import ProjectView
from bugcurve.defects.rules import Attribution
from bugcurve.defects.stages import Stage
from bugcurve.defects.warnings import project_warnings
from bugcurve.records import DataWarning, Result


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
    warnings: list[DataWarning]


def count_release(
    project: str, view: ProjectView, name: str, size: BinSize, warnings: Sequence[DataWarning] = ()
) -> Counts:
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
        warnings=[*warnings, *project_warnings(view, release)],
    )
