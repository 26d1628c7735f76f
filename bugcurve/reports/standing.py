from bugcurve.reports.project_results import ProjectResults as Standing

__all__ = ["Standing"]
