"""The config keys that decide which bugs count."""

import re
from datetime import date
from typing import Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import Field, field_validator

from bugcurve.common.settings import Name, Names, Regex, Settings
from bugcurve.defects.versions import is_minor_final, parse_version
from bugcurve.errors import did_you_mean

Attribution = Literal["affects", "window", "milestone", "label", "reported"]


class CountingRules(Settings):
    timezone: str = "UTC"
    """The time zone whose calendar days are counted, such as "Europe/Berlin"."""
    bug_types: Names | None = None
    """The issue types that are bugs; by default any with the word "bug" or "defect", or a translation."""
    bug_labels: Names | None = None
    """The labels that make an issue a bug; by default, on GitHub, any with the word "bug" or "defect"."""
    attribution: Attribution | None = None
    """How a bug gets its release; by default "affects" where issues have affected versions, and else "window"."""
    version_headings: Names = ()
    """With attribution "reported", the only headings of an issue's text to read the version from; guessed if unset."""
    release_pattern: Regex | None = None
    """A regular expression that selects the releases by name."""
    group_patches: bool = False
    """Join 3.4.0, 3.4.1 and so on into one release, 3.4.x."""
    release_dates: dict[Name, date] = Field(default_factory=dict)
    """Release days by name, which replace the tracker's and any estimate; a day still to come is a plan."""
    closed_only: bool = False
    """Leave out bugs that are still open."""
    exclude_resolutions: Names = ()
    """Leave out bugs that were closed with one of these resolutions, such as "Duplicate"."""
    blocker_priorities: Names = ("Blocker", "Highest")
    """The exact priorities that mark a blocker; if unset, also any that says so, such as "P1 - Blocker"."""
    blocker_labels: Names | None = None
    """The labels that mark a blocker; by default those such as "blocker" and "release-blocking"."""
    component_labels: Names | None = None
    """The labels that name a component, for the survival study of a tracker whose issues have no components."""
    dormant_after_days: int = Field(default=180, ge=1)
    """An unreleased version is dormant after this many days with no new bug and no change to its planned work."""

    @field_validator("timezone")
    @classmethod
    def _is_known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            hint = did_you_mean(name, available_timezones())
            raise ValueError(f"is not a time zone such as 'Europe/Berlin'.{hint}") from None
        return name

    @field_validator("release_dates", mode="before")
    @classmethod
    def _has_whole_names(cls, dates: object) -> object:
        # TOML reads the bare key 3.4.5 as three nested tables.
        if isinstance(dates, dict) and any(isinstance(day, dict) for day in dates.values()):
            raise ValueError('needs quotes around each name, as in "3.4.5" = 2012-11-18')
        return dates

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    def attribution_for(self, names_versions: bool) -> Attribution:
        return self.attribution or ("affects" if names_versions else "window")

    def selects(self, release: str, attribution: Attribution) -> bool:
        if self.release_pattern is not None:
            return re.search(self.release_pattern, release) is not None
        if attribution == "reported":  # a candidate's bugs belong to the version that it leads to
            return (version := parse_version(release)) is not None and version.is_final
        return attribution != "window" or is_minor_final(release)
