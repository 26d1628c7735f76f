"""The config keys that decide which bugs count."""

import re
from datetime import date
from typing import Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import Field, field_validator

from bugcurve.defects.versions import is_minor_final
from bugcurve.errors import did_you_mean
from bugcurve.settings import Name, Names, Regex, Settings

Attribution = Literal["affects", "window", "milestone", "label"]


class CountingRules(Settings):
    timezone: str = "UTC"
    bug_types: Names | None = None
    bug_labels: Names | None = None
    attribution: Attribution | None = None
    release_pattern: Regex | None = None
    group_patches: bool = False
    release_dates: dict[Name, date] = Field(default_factory=dict)
    closed_only: bool = False
    exclude_resolutions: Names = ()
    blocker_priorities: Names = ("Blocker", "Highest")
    blocker_labels: Names | None = None
    dormant_after_days: int = Field(default=180, ge=1)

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
        return attribution != "window" or is_minor_final(release)
