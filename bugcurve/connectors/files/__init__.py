"""Exports and spreadsheets: issues, releases, counts and packages.

A file goes through `formats`, then `values`, then `issues` or `series`. The words that they know are in `vocabulary`.
"""

from bugcurve.connectors.files.connector import FileSettings
from bugcurve.connectors.files.issues.columns import MissingColumnError
from bugcurve.connectors.files.series.columns import IssueExportError
from bugcurve.connectors.files.series.counts import CountKind, CountSeries, read_counts
from bugcurve.connectors.files.series.packages import PackageFailures, read_packages

__all__ = [
    "CountKind",
    "CountSeries",
    "FileSettings",
    "IssueExportError",
    "MissingColumnError",
    "PackageFailures",
    "read_counts",
    "read_packages",
]
