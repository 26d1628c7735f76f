"""Exports and spreadsheets: issues, releases, counts and packages."""

from bugcurve.connectors.files.counts import CountKind, CountSeries, read_counts
from bugcurve.connectors.files.packages import PackageFailures, read_packages
from bugcurve.connectors.files.source import FileSettings

__all__ = ["CountKind", "CountSeries", "FileSettings", "PackageFailures", "read_counts", "read_packages"]
