"""The version that a bug's reporter ran: clues are taken from its text at a sync, and read when it is counted."""

from bugcurve.defects.reported.clues import version_clues
from bugcurve.defects.reported.reading import Reading, read_versions

__all__ = ["Reading", "read_versions", "version_clues"]
