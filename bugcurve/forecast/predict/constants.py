"""The constants learned from data. `python -m benchmarks.calibrate DATA_DIR` prints them."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """How inputs becomes a distribution, for one kind of series."""

    curve_share: float
    """The power of the curves' rate in a scenario's, given ample data; the recent rate has the rest."""
    level: float = 0.0
    """Added to the log rate."""
    level_by: Mapping[str, float] = field(default_factory=dict)
    """The same, for each unit of a signal."""
    fade: float = 0.0
    """The power of time by which the rate falls."""
    fade_spread: float = 0.0
    """Its standard deviation among the scenarios."""
    fade_by: Mapping[str, float] = field(default_factory=dict)
    """Added to the log of both, for each unit of a signal."""
    level_variance: float
    """The doubt about the rate that no amount of data removes."""
    variance_by: Mapping[str, float] = field(default_factory=dict)
    """Added to it, for each unit of a signal."""
    sampling_share: float = 0.0
    """The weight of the doubt that comes of having seen few bugs."""


RELEASED = Tuning(
    curve_share=1.0,
    level=0.37,
    level_by={"overtaken": -0.72, "new_rival": -0.44, "silence": -1.64, "just_shipped": 0.73},
    fade=1.41,
    fade_spread=0.51,
    fade_by={"shelf_life": -1.06},
    level_variance=0.14,
    variance_by={"just_shipped": 0.34},
    sampling_share=1.03,
)
UNRELEASED = Tuning(
    curve_share=0.24,
    level=0.1,
    level_by={"overtaken": -0.55, "attention": -0.45, "tracker_surge": -0.39},
    fade_spread=1.08,
    level_variance=0.23,
    sampling_share=0.85,
)
WINDOW = Tuning(
    curve_share=0.1, level_by={"tracker_surge": -0.21}, fade_spread=0.25, level_variance=0.01, sampling_share=1.04
)
SERIES = Tuning(curve_share=0.5, level_by={"hump": -0.19}, fade=0.57, level_variance=0.32)


@dataclass(frozen=True, kw_only=True)
class AfterShipping:
    """From earlier versions' first 90 days to the next one's."""

    level: float
    """Added to the mean of their log counts."""
    run_up_power: float
    """How far a busier run-up than theirs carries over."""
    variance: float
    """Of the rate, relative to its square."""


AFTER_SHIPPING = AfterShipping(level=0.26, run_up_power=0.48, variance=0.45)


@dataclass(frozen=True, kw_only=True)
class TargetRule:
    """From where earlier releases stood as they shipped to the targets for the next."""

    rate_slack: float
    """Times the upper quartile of their last 30 days: a forecast must clear the target with room to spare."""
    open_quantile: float
    found_quantile: float


TARGET_RULE = TargetRule(rate_slack=2, open_quantile=0.75, found_quantile=0.25)
