"""Prefect flows, tasks and schedules. The only place that imports Prefect.

Prefect reads its settings when it is imported, so the entry points here import it only once those are in place.
"""

from bugcurve.flows.entry import backfill_once, deploy, run_once, serve, undeploy
from bugcurve.flows.environment import switch_off_telemetry

__all__ = ["backfill_once", "deploy", "run_once", "serve", "undeploy"]

switch_off_telemetry()
