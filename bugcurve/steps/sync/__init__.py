"""Bring the stored issues, releases and history up to date with the tracker."""

from bugcurve.steps.sync.issues import SyncResult, sync

__all__ = ["SyncResult", "sync"]
