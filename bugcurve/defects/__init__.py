"""Which issues count, for which release, on which day. Pure functions.

To find why a bug was not counted, start at `exclusions.py`.
"""

from bugcurve.defects.bins import Bin, BinSize, binned
from bugcurve.defects.bug_days import NEVER, BugDays, Days
from bugcurve.defects.bug_list import Bug, bugs_of, list_bugs
from bugcurve.defects.counts import Counts, count_release
from bugcurve.defects.current import current_releases
from bugcurve.defects.exclusions import funnel_rows
from bugcurve.defects.plans import Plan
from bugcurve.defects.project_data import ProjectData
from bugcurve.defects.project_view import ProjectView
from bugcurve.defects.release_view import ReleaseView
from bugcurve.defects.rules import Attribution, CountingRules
from bugcurve.defects.stages import Stage
from bugcurve.defects.warnings import history_warning, project_warnings

__all__ = [
    "NEVER",
    "Attribution",
    "Bin",
    "BinSize",
    "Bug",
    "BugDays",
    "CountingRules",
    "Counts",
    "Days",
    "Plan",
    "ProjectData",
    "ProjectView",
    "ReleaseView",
    "Stage",
    "binned",
    "bugs_of",
    "count_release",
    "current_releases",
    "funnel_rows",
    "history_warning",
    "list_bugs",
    "project_warnings",
]
