"""The backtest of a stored project."""

from bugcurve.common.progress import Progress, silent
from bugcurve.forecast import Backtest
from bugcurve.forecast.backtest.scoring import backtest
from bugcurve.steps.project import Project


def backtest_project(project: Project, progress: Progress = silent) -> Backtest:
    return backtest(project.name, project.observation().view(), project.config.readiness, progress)
