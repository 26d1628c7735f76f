"""The data sets of a comparative study: files, folders of them, and the releases of projects."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bugcurve.defects import BinSize, project_warnings
from bugcurve.errors import InputError
from bugcurve.models import GROWTH_CURVES, DataSet, Thresholds, compare_models
from bugcurve.models.comparison import Comparison
from bugcurve.records import DataWarning
from bugcurve.studies.series import arrivals, file_series

if TYPE_CHECKING:
    from bugcurve.steps.project import Project

_TABLES = (".csv", ".tsv", ".txt", ".dat", ".xlsx")
_ABOUT_THE_FOLDER = ("index", "readme", "license")
_MOST_NAMED = 3


@dataclass(frozen=True)
class StudyData:
    """Add two to join them."""

    sets: tuple[DataSet, ...] = ()
    assumptions: dict[str, str] = field(default_factory=dict)
    """How each file or project was read."""
    notices: tuple[DataWarning, ...] = ()  # its warnings, under the name that was released

    def __add__(self, other: "StudyData") -> "StudyData":
        return StudyData(self.sets + other.sets, self.assumptions | other.assumptions, self.notices + other.notices)

    def compare(
        self, thresholds: Thresholds | None = None, models: Sequence[str] = GROWTH_CURVES, method: str = "lsq"
    ) -> Comparison:
        study = compare_models(self.sets, thresholds, models, method)
        if not study.scores:
            reasons = " or ".join(sorted({each["reason"] for each in study.skipped}))
            cause = f"every set has {reasons}. Lower --min-bugs, or give longer series"
            raise InputError(
                f"Nothing to compare: {cause if reasons else 'give files, or projects with dated releases'}."
            )
        return study

    def account(self) -> list[str]:
        """Each way of reading once, with the sources that were read so."""
        sources = defaultdict(list)
        for source, assumption in self.assumptions.items():
            sources[assumption].append(source)
        return [
            f"{', '.join(names) if len(names) <= _MOST_NAMED else f'{names[0]} and {len(names) - 1} more'}: {way}"
            for way, names in sources.items()
        ]

    def to_dict(self) -> dict[str, Any]:
        return {"assumptions": self.assumptions, "warnings": [*map(asdict, self.notices)]}


def folder_sets(path: Path, group: str = "", **reading: Any) -> StudyData:
    """A file's set, or those of the tables under a folder. Without a `group`, each is in that of its own folder."""
    if not path.is_dir():
        series = file_series(path, **reading)
        data = DataSet(
            series.name, group or path.resolve().parent.name, series.times, series.counts, series.exact_times
        )
        return StudyData((data,), {series.name: series.assumption}, tuple(series.notices))
    found = StudyData()
    for file in sorted(path.rglob("*")):
        hidden = file.is_dir() or any(part.startswith(".") for part in file.relative_to(path).parts)
        if file.suffix.lower() in _TABLES and file.stem.lower() not in _ABOUT_THE_FOLDER and not hidden:
            try:
                found += folder_sets(file, group, **reading)
            except InputError as error:
                found += StudyData(notices=(DataWarning("not_a_series", f"Left out: {error}"),))
    if not found.sets:
        why = found.notices[0].message if found.notices else f"Its files must end in {', '.join(_TABLES)}."
        raise InputError(f"{path} holds no series of counts. {why}")
    return found


def project_sets(
    project: "Project",
    group: str = "",
    bin: BinSize = "week",
    as_of: date | None = None,
    days: int | None = None,
    carried_in: bool = True,
) -> StudyData:
    """A set for each release that has shipped. With `days`, none runs for longer than that.

    The study counts every bug closed after the release. Those `carried_in`, opened before it, go in the first bin.
    """
    if days is not None and days < 1:
        raise InputError(f"--days must be at least 1, not {days}.")
    observation = project.observation()
    view = observation.view(as_of)
    sets, earlier = [], 0
    for name in view.names if view.attribution == "window" else view.shipped:
        release = view.release(name)
        times, counts = arrivals(release, bin)
        kept = times <= (days or float("inf"))
        if kept.any():
            earlier += release.carried_in
            counts[0] += carried_in * release.carried_in
            sets.append(DataSet(f"{project.name} {name}", group or project.name, times[kept], counts[kept]))
    warnings = (*observation.warnings, *project_warnings(view))
    assumption = f"Each release's bugs by {bin} from its release day" + (
        f", for {days:,} days at most." if days else "."
    )
    if earlier:
        fate = "count in its first interval" if carried_in else "are left out"
        assumption += f" Bugs opened before a release and still open on its day {fate}: {earlier:,} in all."
    named = tuple(DataWarning(each.code, f"{project.name}: {each.message}") for each in warnings)
    return StudyData(tuple(sets), {project.name: assumption}, named)
