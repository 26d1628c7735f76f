"""Package survival from a table, or with a project's components as the packages."""

import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bugcurve.connectors.files import read_packages
from bugcurve.defects import BinSize, project_warnings
from bugcurve.errors import InputError
from bugcurve.models import package_survival
from bugcurve.models.curve import Array
from bugcurve.records import DataWarning, Issue
from bugcurve.reports.studies.documents import Series, SurvivalStudy

if TYPE_CHECKING:
    from bugcurve.steps.project import Project

_FREQUENCIES = {"day": "D", "week": "W", "month": "M"}
_COMPONENT_LABEL = re.compile(
    r"\W*(?:area|component|comp|module|package|pkg|subsystem)s?\s*[/:-]+\s*(\S.*)", re.IGNORECASE
)


def file_survival(path: Path | str, population: int | None = None, **reading: Any) -> SurvivalStudy:
    """`reading` takes the keywords of `read_packages`."""
    read = read_packages(path, **reading)
    population = read.population if population is None else population
    if population is None:
        raise InputError(f"{path} does not say how many packages there were at the start. Give --population.")
    times, failures = np.array(read.times, dtype=float), np.array(read.failures, dtype=float)
    series = Series(str(path), times, failures, read.start, read.assumption, read.warnings)
    if read.start is None:
        return SurvivalStudy(series, None, package_survival(times, failures, population))
    widest = np.diff(times, prepend=0).max()
    unit: BinSize = "month" if widest >= 28 else "week" if widest >= 7 else "day"
    return SurvivalStudy(series, unit, package_survival(_in_units(read.start, times, unit), failures, population))


def component_survival(
    project: "Project",
    release: str | None = None,
    since: date | None = None,
    as_of: date | None = None,
    bin: BinSize = "month",
    population: int | None = None,
) -> SurvivalStudy:
    """A component fails with its first bug from `since` on: by default from the release, or the project's first bug."""
    observation = project.observation()
    view = observation.view(as_of)
    chosen = None if release is None else view.release(observation.data.resolve(release))
    bugs, end = (chosen.bugs, chosen.end) if chosen else (view.kept, view.day)
    issues = view.earlier(end).issues()
    components_of, source = _component_reader(issues, view.rules.component_labels)
    components = {component for issue in issues for component in components_of(issue)}
    if not components:
        raise InputError(
            f"No issue of {project.name} names a component, and none has {source}. "
            "List the labels that are its components as component_labels in the config, or give `survival` a table."
        )
    start = since or (chosen.start if chosen else date.fromordinal(bugs.opened[0]) if len(bugs) else end)
    if start > end:
        raise InputError(f"The period would run from {start} to {end}. Choose an earlier --from.")

    bugs = bugs.opened_between(start.toordinal(), end.toordinal())
    first_bugs: dict[str, int] = {}
    for day, issue in zip(bugs.opened, view.issues(bugs), strict=True):
        for component in components_of(issue):
            first_bugs.setdefault(component, day - start.toordinal())
    last_days = pd.period_range(start, end, freq=_FREQUENCIES[bin]).end_time.date
    times = np.array([(min(day, end) - start).days + 1 for day in last_days], dtype=float)
    failures = np.histogram([*first_bugs.values()], np.r_[0, times])[0].astype(float)

    warnings = [*observation.warnings, *project_warnings(view)]
    if population is None and len(first_bugs) == len(components):
        message = "Every known component failed, but one is known only if an issue names it. Give --population, "
        warnings.append(DataWarning("no_survivors", message + "or a shorter period with --release, --from or --as-of."))
    assumption = f"Each component's first bug from {start} to {end}, by {bin}."
    assumption += f" A component is {source}." if source else ""
    name = f"{project.name} {chosen.name}" if chosen else project.name
    size = len(components) if population is None else population
    survival = package_survival(_in_units(start, times, bin), failures, size)
    return SurvivalStudy(Series(name, times, failures, start, assumption, warnings), bin, survival)


def _component_reader(
    issues: Sequence[Issue], labels: Sequence[str] | None
) -> tuple[Callable[[Issue], Iterable[str]], str]:
    """How to find an issue's components, and the words for that if they come from labels, as on GitHub."""
    if labels is not None:
        wanted = {label.casefold() for label in labels}
        return lambda issue: wanted.intersection(map(str.casefold, issue.labels)), "a label in component_labels"
    if any(issue.components for issue in issues):
        return lambda issue: issue.components, ""

    def prefixed(issue: Issue) -> Iterable[str]:
        return (found[1].casefold() for label in issue.labels if (found := _COMPONENT_LABEL.fullmatch(label)))

    return prefixed, "a label such as area/NAME or component: NAME"


def _in_units(start: date, days: Array, unit: BinSize) -> Array:
    """Every calendar month counts as 1, as in the paper, and a part of one as its share."""
    if unit != "month":
        return days / (7 if unit == "week" else 1)
    moments = pd.DatetimeIndex([start + timedelta(float(offset)) for offset in (0, *days)])
    months = np.asarray(12 * moments.year + moments.month + (moments.day - 1) / moments.days_in_month, dtype=float)
    return np.asarray(months[1:] - months[0])
