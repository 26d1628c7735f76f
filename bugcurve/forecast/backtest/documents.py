"""A backtest as it is stored and published: the product's record on a project's own past."""

from datetime import date
from typing import Literal

from bugcurve.common.formatting import counted
from bugcurve.forecast.documents import Document, Verdict
from bugcurve.records import DataWarning

Question = Literal["released", "unreleased", "window", "first_90_days"]


class Accuracy(Document):
    error: float
    """The mean quantile loss on log(1 + bugs). Lower is better."""
    coverage_90: float | None
    """How often the 90% range held the truth, among the active cases. Null if there were none."""


class CountRecord(Document):
    """Forecasts of one kind, beside two simpler methods."""

    question: Question
    horizon_days: int
    cases: int
    active_cases: int
    """Those with at least 5 bugs in the 30 days before. On a silent release any range covers."""
    forecast: Accuracy
    baseline: Accuracy
    """The last 30 days' rate continues."""
    best_curve: Accuracy
    """The papers' best curve, with Poisson spread."""
    error_vs_baseline: float | None
    """Below 1 beats the baseline. Null if that made no error."""


class Calls(Document):
    called_ready: int
    wrongly_ready: int
    """Of those called ready, the ones that had not settled."""
    recognised: int
    """Of those that had settled, the ones called ready."""


class SettlingRecord(Document):
    """Released versions whose whole support window has been seen. Blockers play no part here."""

    cases: int
    settled: int
    forecast: Calls
    best_curve: Calls
    brier: float
    """The mean squared error of the probability."""


class Eve(Document):
    """What was said on the day before a release shipped, and what followed."""

    release: str
    day: date
    verdict: Verdict
    failed: tuple[str, ...]
    """The checks that it did not pass."""
    rough_start_probability: float | None
    expected: int | None
    """The median of `first_90_days`."""
    limit: float | None
    start: int | None
    """The bugs of its first 90 days. Null until they are over."""
    rough: bool | None


class ShippingRecord(Document):
    """How often the verdict was ready before a release that did ship."""

    releases: int
    ready_day_before: int
    ready_90_days_before: int
    eves: tuple[Eve, ...] = ()
    """Newest first."""

    def rough_after(self, *, ready: bool) -> tuple[int, int]:
        """The rough starts, and all the starts that could be judged, after a ready verdict or after any other."""
        judged = [eve.rough for eve in self.eves if eve.rough is not None and (eve.verdict == "ready") == ready]
        return sum(judged), len(judged)

    @property
    def summary(self) -> str:
        passed = (
            f"Of {counted(self.releases, 'past release')}, {self.ready_day_before:,} passed the checks the day before "
            f"shipping, and {self.ready_90_days_before:,} ninety days before."
        )
        (rough, ready), (rough_otherwise, others) = self.rough_after(ready=True), self.rough_after(ready=False)
        if not ready + others:
            return passed
        return (
            f"{passed} Where the start could be judged, it was rough after {rough:,} of {ready:,} ready verdicts and "
            f"after {rough_otherwise:,} of {others:,} others."
        )


class Backtest(Document):
    """Forecasts made on past days from what was known then, against what followed."""

    schema_version: int
    project: str
    observed_until: date
    summary: str
    """How far to trust forecasts of this project, in a sentence or two."""
    counts: tuple[CountRecord, ...]
    """One for each question that had any case."""
    settling: SettlingRecord | None
    shipping: ShippingRecord | None
    warnings: tuple[DataWarning, ...]
