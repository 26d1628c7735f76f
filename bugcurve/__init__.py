"""Release-readiness forecasts from the bug reports in GitHub and JIRA."""

from importlib import import_module
from typing import TYPE_CHECKING

from bugcurve.common.version import __version__
from bugcurve.errors import BugcurveError, InputError, RunError

if TYPE_CHECKING:
    from bugcurve.forecast import forecast_counts
    from bugcurve.models import fit, fit_many
    from bugcurve.workspace import Workspace

__all__ = ["BugcurveError", "InputError", "RunError", "Workspace", "__version__", "fit", "fit_many", "forecast_counts"]

# Imported on first use, so that `bugcurve --help` loads neither NumPy nor SQLAlchemy.
_HOMES = {"Workspace": "workspace", "fit": "models", "fit_many": "models", "forecast_counts": "forecast"}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'bugcurve' has no attribute {name!r}")
    return getattr(import_module(f"bugcurve.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
