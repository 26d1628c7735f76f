"""A project's thresholds for being ready."""

from pydantic import Field

from bugcurve.common.settings import Settings


class ReadinessSettings(Settings):
    share_found: float = Field(default=0.95, gt=0, lt=1)
    """The share of a released version's bugs that must have been found."""
    support_days: int = Field(default=730, ge=1, le=36500)
    """How far ahead a released version's bugs are counted, and how long runs follow it."""
    confidence: float = Field(default=0.8, gt=0, lt=1)
    """The chance needed of having settled, of a start that is not rough, and of staying within `max_new_bugs`."""
    rough_factor: float = Field(default=2, ge=1, le=1000)
    """A start is rough with over this many times the usual bugs."""
    max_open_planned_share: float = Field(default=0.1, ge=0, le=1)
    """The largest share of the issues planned for a release that may be open."""
    max_new_bugs: int | None = Field(default=None, ge=0)
    """The most new bugs in the next 30 days before shipping; by default from earlier releases."""
    max_open_share: float | None = Field(default=None, ge=0, le=1)
    """The largest share of its bugs open before shipping; by default from earlier releases."""
    min_found: int | None = Field(default=None, ge=0)
    """The fewest bugs found that show it has been tested; by default from earlier releases."""
    max_open_blockers: int = Field(default=0, ge=0)
    """The most blockers that may be open."""
    stale_after_days: int = Field(default=3, ge=0)
    """The age of a live tracker's last complete sync beyond which every verdict is `unknown`."""
