"""The way into counting: a project's issues and releases, and views of them as they stood on any day."""

from datetime import date
from functools import cached_property
from typing import Any

from bugcurve.defects.index import ProjectIndex
from bugcurve.defects.project_view import WHOLE_PROJECT, ProjectView
from bugcurve.defects.versions import releases_meant, resolve_release

_VIEWS_KEPT = 512


class ProjectData(ProjectIndex):
    """Holds everything up to today. Forecasts get only a `ProjectView`, so the future cannot leak into them."""

    @cached_property
    def _views(self) -> dict[tuple[date, bool], ProjectView]:
        return {}

    def __getstate__(self) -> dict[str, Any]:
        """Backfills send the data to other processes, which make their own views."""
        return vars(self) | {"_views": {}}

    def as_of(self, day: date, with_plans: bool = False) -> ProjectView:
        """The project at the end of `day`. `with_plans` says that it is the latest, so today's values are its own."""
        view = self._views.pop((day, with_plans), None) or ProjectView(self, day, with_plans, self.as_of)
        self._views[day, with_plans] = view
        if len(self._views) > _VIEWS_KEPT:
            del self._views[next(iter(self._views))]  # the one unused for longest
        return view

    def resolve(self, typed: str, view: ProjectView | None = None) -> str:
        """The release that a user means by `typed`. In a `view` of windows, the next milestone is the current one."""
        if view and self.attribution == "window" and isinstance(typed, str):
            current = view.release(view.names[-1])
            if current.plan and releases_meant(typed, [current.plan.name]):
                return current.name
        whole_project = [WHOLE_PROJECT] if self.attribution == "window" else []
        unselected = {release.name for release in self.attributor.listed} - self.releases.keys()
        return resolve_release(typed, [*self.releases, *whole_project], () if self.rules.group_patches else unselected)
