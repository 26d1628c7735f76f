"""The papers' methods, run on a file of counts or on what is stored of a project."""

from bugcurve.steps.studies.compare import StudyData, folder_sets, project_sets
from bugcurve.steps.studies.fit import fit_series
from bugcurve.steps.studies.gsrm import project_periods, series_periods
from bugcurve.steps.studies.series import file_series, release_series
from bugcurve.steps.studies.survival import component_survival, file_survival

__all__ = [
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
