"""One series of counts, from a file or from a release."""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from bugcurve.connectors.files import read_counts
from bugcurve.defects import BinSize, ReleaseView, binned, project_warnings
from bugcurve.errors import InputError
from bugcurve.models.curve import Array
from bugcurve.reports.studies.documents import Series

if TYPE_CHECKING:
    from bugcurve.steps.project import Project


def file_series(path: Path | str, **reading: Any) -> Series:
    """`reading` takes the keywords of `read_counts`."""
    read = read_counts(path, **reading)
    times, counts = np.array(read.times, dtype=float), np.array(read.counts, dtype=float)
    return Series(str(path), times, counts, read.start, read.assumption, read.warnings, read.kind == "gaps")


def release_series(project: "Project", release: str, bin: BinSize = "week", as_of: date | None = None) -> Series:
    observation = project.observation()
    view = observation.view(as_of)
    chosen = view.release(observation.data.resolve(release))
    if not chosen.days:
        raise InputError(f"{chosen.name} was superseded on the day it came out, so it has no counts. Choose another.")
    assumption = f"Bugs by {bin} from {chosen.start} to {chosen.end}; times are days."
    if chosen.carried_in:
        assumption += f" Totals leave out the {chosen.carried_in:,} opened earlier."
    warnings = (*observation.warnings, *project_warnings(view))
    return Series(f"{project.name} {chosen.name}", *arrivals(chosen, bin), chosen.start, assumption, warnings)


def arrivals(release: ReleaseView, size: BinSize) -> tuple[Array, Array]:
    """The end of each bin in days, and its count."""
    bins = binned(release, size)
    return np.cumsum([each.days for each in bins], dtype=float), np.array([each.count for each in bins], dtype=float)
