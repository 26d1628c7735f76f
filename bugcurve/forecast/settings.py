"""A project's thresholds for being ready."""

from pydantic import Field

from bugcurve.settings import Settings


class ReadinessSettings(Settings):
    share_found: float = Field(default=0.95, gt=0, lt=1)
    support_days: int = Field(default=730, ge=1, le=36500)
    confidence: float = Field(default=0.8, gt=0, lt=1)
    max_new_bugs: int | None = Field(default=None, ge=0)
    max_open_share: float | None = Field(default=None, ge=0, le=1)
    min_found: int | None = Field(default=None, ge=0)
    max_open_blockers: int = Field(default=0, ge=0)
    stale_after_days: int = Field(default=3, ge=0)
