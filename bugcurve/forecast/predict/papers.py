"""The published method, kept beside ours: least squares on cumulative counts, the best R², and the 95% day."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import date

import numpy as np

from bugcurve.defects import ReleaseView
from bugcurve.forecast.documents import PapersAnswer
from bugcurve.models import GROWTH_CURVES, Fit, Status, fit_many
from bugcurve.models.curve import Array

_MOST_POINTS = 26
_ABSURD = 1e9


def curve_series(release: ReleaseView) -> tuple[Array, Array]:
    """Days and counts: by week, or in 26 nearly equal parts once there are more weeks than that."""
    points = min(math.ceil(release.days / 7), _MOST_POINTS)
    ends = np.linspace(0, release.days, points + 1).round().astype(int)
    found = np.searchsorted(release.bugs.opened, release.start.toordinal() + ends)
    return ends[1:].astype(float), np.diff(found).astype(float)


def fit_curves(releases: Sequence[ReleaseView]) -> list[dict[str, Fit]]:
    """For each release, the fits that have enough data.

    Only series of one length share a batch: padding would change the last bits of a fit with its company.
    """
    by_length = defaultdict(list)
    for at, release in enumerate(releases):
        times, counts = curve_series(release)
        if counts.any():
            by_length[len(times)].append((at, times, counts))
    fitted: list[dict[str, Fit]] = [{} for _ in releases]
    for group in by_length.values():
        places, axes, rows = zip(*group, strict=True)
        for model in GROWTH_CURVES:
            for at, fit in zip(places, fit_many(np.array(axes), np.array(rows), model, "lsq"), strict=True):
                if fit.status != Status.TOO_FEW_POINTS and math.isfinite(fit.r2):
                    fitted[at][model] = fit
    return fitted


def total_of(fit: Fit, release: ReleaseView) -> int | None:
    return None if fit.total is None else round(fit.total) + release.carried_in


def papers_answer(release: ReleaseView, fits: dict[str, Fit], horizon_days: int) -> PapersAnswer | None:
    if not fits:
        return None
    # Nested curves tie; rounding lets the first, and simpler, win.
    best = max(fits.values(), key=lambda fit: round(fit.r2, 6))
    days = best.time_to_share()
    ordinal = math.inf if days is None else release.start.toordinal() + max(math.ceil(days) - 1, 0)
    now, then = best.mean([release.days, release.days + horizon_days])
    return PapersAnswer(
        model=best.model,
        r2=round(best.r2, 4),
        total=total_of(best, release),
        day_95=date.fromordinal(int(ordinal)) if ordinal <= date.max.toordinal() else None,
        ready=ordinal <= release.end.toordinal(),
        new_bugs=round(then - now) if then - now < _ABSURD else None,
    )
