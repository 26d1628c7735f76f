"""Forecasts straight from a file, with no config and nothing left behind."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from bugcurve.common.progress import Progress, silent
from bugcurve.config import DEFAULT_FILE_NAME, Locations, load_config, load_config_leniently
from bugcurve.errors import InputError
from bugcurve.forecast.documents import Forecast
from bugcurve.onboarding.add_project import NewProject, add_project, looks_like_a_file
from bugcurve.workspace import Workspace


def is_file(source: str, config: Path | None) -> bool:
    """A project of the same name wins. A missing file is still a file, so that the error is about it."""
    if not looks_like_a_file(source):
        return False
    try:
        return source not in load_config_leniently(config).names
    except InputError:
        return True


@contextmanager
def export_workspace(
    source: str, settings: dict[str, Any], progress: Progress = silent
) -> Iterator[tuple[Workspace, NewProject]]:
    """A temporary workspace that holds the export, as `add` would have set it up."""
    with TemporaryDirectory(prefix="bugcurve-") as folder:
        added = add_project(Path(folder, DEFAULT_FILE_NAME), [source], None, settings)
        config = replace(load_config(added.config), database=Locations().database)  # whatever BUGCURVE_DATABASE says
        with Workspace(config, progress) as workspace:
            workspace.sync(added.project)
            yield workspace, added


def write_page(workspace: Workspace, name: str, forecasts: Sequence[Forecast], path: Path) -> None:
    """The report of these forecasts, as one file. It stores them, so the workspace must be a temporary one."""
    from bugcurve.reports.escaping import file_name
    from bugcurve.reports.pages.single_file import save_page, single_file
    from bugcurve.steps.snapshot import count_current_releases, store_backtest, store_snapshot

    project = workspace.project(name)
    counted = count_current_releases(project, [forecast.release for forecast in forecasts])
    store_snapshot(project, counted, forecasts, synced=True)
    store_backtest(project, workspace.progress)
    folder = workspace.publish().report.parent / file_name(name)
    first = file_name(forecasts[0].release) if len(forecasts) == 1 else "index"
    save_page(path, single_file(folder / f"{first}.html"))
