"""The papers' methods, run on a file of counts or on what is stored of a project."""

from bugcurve.reports.studies.documents import Series
from bugcurve.studies.compare import StudyData, folder_sets, project_sets
from bugcurve.studies.fit import fit_series
from bugcurve.studies.gsrm import project_periods, series_periods
from bugcurve.studies.series import file_series, release_series
from bugcurve.studies.survival import component_survival, file_survival

__all__ = [
    "Series",
    "StudyData",
    "component_survival",
    "file_series",
    "file_survival",
    "fit_series",
    "folder_sets",
    "project_periods",
    "project_sets",
    "release_series",
    "series_periods",
]
