"""The constants learned from data. `python -m benchmarks.calibrate DATA_DIR` prints them.

docs/method.md has the equations. A constant that is left at its default is not in use.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """How inputs become a distribution, for one kind of series."""

    curve_share: float = 0.0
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
    past_share: float = 0.0
    """How far the level moves to what followed in the project's own past, given an ample past."""
    variance: float = 0.0
    """Of the rate, relative to its square, in a project with no past."""
    past_variance: float = 0.0
    """The same with an ample past, for each unit of that past's scatter."""
    exponential_odds: float = 0.0
    """The prior odds that the series is a clean exponential."""

    @property
    def signals(self) -> set[str]:
        return {*self.level_by, *self.fade_by}


RELEASED = Tuning(
    curve_share=1.0,
    level=0.08,
    level_by={"new_successor": -0.54, "silence": -1.39, "just_shipped": 0.84, "tracker_surge": -0.65},
    fade=1.3,
    fade_spread=0.56,
    fade_by={"report_age": -0.96},
    past_share=0.53,
    variance=1.84,
    past_variance=0.34,
    exponential_odds=0.05,
)
UNRELEASED = Tuning(
    level_by={"behind_busiest": -0.39, "few_bugs": -2.41, "silence": -0.71, "tracker_surge": -0.38},
    fade_spread=2.15,
    past_share=0.36,
    variance=0.5,
    past_variance=0.45,
)
WINDOW = Tuning(curve_share=0.18, level_by={"tracker_surge": -0.49}, variance=0.02)
SERIES = Tuning(curve_share=0.68, variance=0.29, exponential_odds=0.3)
