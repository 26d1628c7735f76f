"""The version that a bug's reporter ran: clues are taken from its text at a sync, and read when it is counted."""

from bugcurve.defects.reported.clues import version_clues
from bugcurve.defects.reported.reading import Reading, read_versions
from bugcurve.defects.reported.release_names import ReleaseNames
from bugcurve.defects.reported.share import ENOUGH_SHARE, stated_share

__all__ = ["ENOUGH_SHARE", "Reading", "ReleaseNames", "read_versions", "stated_share", "version_clues"]
