"""Which issues count, for which release, in which bin. Pure functions."""

from bugcurve.defects.bins import Bin, BinSize, binned
from bugcurve.defects.bug_days import NEVER, BugDays, Days
from bugcurve.defects.counts import Counts, count_release, funnel_rows
from bugcurve.defects.coverage import current_releases
from bugcurve.defects.ledger import Ledger, ProjectView
from bugcurve.defects.notices import project_notices
from bugcurve.defects.release_view import ReleaseView, Stage
from bugcurve.defects.rules import Attribution, CountingRules

__all__ = [
    "NEVER",
    "Attribution",
    "Bin",
    "BinSize",
    "BugDays",
    "CountingRules",
    "Counts",
    "Days",
    "Ledger",
    "ProjectView",
    "ReleaseView",
    "Stage",
    "binned",
    "count_release",
    "current_releases",
    "funnel_rows",
    "project_notices",
]
