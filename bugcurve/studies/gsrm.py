"""A history split into periods, for the release-time study."""

import re
from datetime import date
from typing import TYPE_CHECKING

import numpy as np

from bugcurve.defects import ProjectView, project_warnings
from bugcurve.defects.release_view import first_day_of_activity
from bugcurve.defects.versions import main_line
from bugcurve.errors import InputError
from bugcurve.models import change_points, study_periods
from bugcurve.models.release_time import FIT_SPAN
from bugcurve.reports.studies.documents import PeriodStudy, Series, Split

if TYPE_CHECKING:
    from bugcurve.steps.project import Project


def series_periods(
    series: Series, split: Split = "changes", model: str = "gsrm-1-2", fit_days: float = FIT_SPAN, seed: int = 0
) -> PeriodStudy:
    """A series knows of no releases, so it is split at the change points of its counts, or not at all."""
    if split == "releases":
        raise InputError(f"{series.name} names no dated releases. Use --split changes or --split none.")
    cuts = change_points(series.times, series.counts) if split == "changes" else []
    starts = {f"period {number}": start for number, start in enumerate([0.0, *cuts], 1)}
    periods = study_periods(series.times, series.counts, starts, model, fit_days, seed)
    return PeriodStudy(series, split, model, fit_days, periods)


def project_periods(
    project: "Project",
    split: Split | None = None,
    model: str = "gsrm-1-2",
    fit_days: float = FIT_SPAN,
    seed: int = 0,
    release_pattern: str | None = None,
    as_of: date | None = None,
) -> PeriodStudy:
    """All the project's bugs by day, whatever version they name: split at its releases if it has any."""
    observation = project.observation()
    view = observation.view(as_of)
    warnings = (*observation.warnings, *project_warnings(view))
    opened = view.kept.opened
    if not len(opened):
        raise InputError(" ".join([f"{project.name} has no bugs by {view.day}.", *(each.message for each in warnings)]))
    if release_pattern is not None and split in ("changes", "none"):
        raise InputError(f"--release-pattern picks releases to split at, so it cannot go with --split {split}.")
    first = first_day_of_activity(opened) if not view.shipped else int(opened[0])
    counts = np.bincount(opened[opened >= first] - first, minlength=view.day.toordinal() - first + 1).astype(float)
    start = date.fromordinal(first)
    assumption = f"All bugs by day from {start} to {view.day}, whatever version they name."
    series = Series(project.name, np.arange(1.0, len(counts) + 1), counts, start, assumption, warnings)

    releases = _period_openers(view, release_pattern)
    if split in ("changes", "none") or not releases:
        return series_periods(series, split or "changes", model, fit_days, seed)
    starts = {name: float(day.toordinal() - first) for name, day in releases.items() if day.toordinal() >= first}
    if earliest := min(starts, key=starts.__getitem__, default=None):
        before = opened[opened < first + starts[earliest]]
        if len(before):
            starts[f"before {earliest}"] = float(first_day_of_activity(before) - first)
    else:
        starts[[*releases][-1]] = 0.0
    periods = study_periods(series.times, series.counts, starts, model, fit_days, seed)
    return PeriodStudy(series, "releases", model, fit_days, periods)


def _period_openers(view: ProjectView, pattern: str | None) -> dict[str, date]:
    """The releases that match `pattern`; else the project's own choice; else each new highest x.y.0."""
    if pattern is not None:
        try:
            matching = {name: day for name, day in view.all_shipped.items() if re.search(pattern, name)}
        except re.error as error:
            raise InputError(f"--release-pattern is not a regular expression: {error}.") from None
        if not matching:
            latest = ", ".join([*view.all_shipped][-5:]) or "none"
            raise InputError(f"No dated release matches --release-pattern. The latest are: {latest}.")
        return matching
    if view.rules.release_pattern is not None:
        return view.shipped
    return {name: view.shipped[name] for name in main_line(view.shipped)} or view.shipped
