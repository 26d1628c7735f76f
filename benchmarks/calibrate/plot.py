"""The calibration plot of docs/method.md: what was promised against what happened, for families that were left out."""

import numpy as np
from matplotlib.figure import Figure

from benchmarks.calibrate.scores import forecasts, settling_outcomes
from bugcurve.forecast.backtest.scoring import ACTIVE

_LEVELS = np.linspace(0, 1, 21)
_CHANCE_BINS = (0.1, 0.3, 0.5, 0.7, 0.8, 0.9, 0.97)


def share_below(cases, tunings):
    """Of outcomes, below each of _LEVELS. A whole count is spread evenly over the levels that it spans."""
    spans = []
    for case, distribution in zip(cases, forecasts(cases, tunings), strict=True):
        bugs, days = case.outcomes[0], case.horizons[0]
        fewer = distribution.chance_of_at_most(bugs - 1, days) if bugs else 0
        spans.append((fewer, distribution.chance_of_at_most(bugs, days)))
    low, high = np.array(spans).T[..., None]
    return np.clip((_LEVELS - low) / np.maximum(high - low, 1e-12), 0, 1).mean(axis=0)


def draw_calibration(cases, left_out, path):
    figure = Figure(figsize=(9, 4.2), layout="constrained")
    counts, settling = figure.subplots(1, 2)
    for name in ("RELEASED", "UNRELEASED", "WINDOW"):
        active = [case for case in cases[name] if case.scored and case.recent >= ACTIVE]
        shares = share_below(active, left_out[name])
        counts.plot(_LEVELS, shares, label=f"{name.capitalize()} ({len(active)} cases)")
        print(f"{name}: {shares[15] - shares[5]:.3f} of outcomes lay between the quartiles, with whole counts spread")
    counts.set(title="New bugs", xlabel="Quantile of the forecast", ylabel="Share of outcomes below it")
    counts.legend(frameon=False)

    chances, settled = settling_outcomes(cases["RELEASED"], left_out["RELEASED"])
    bins = np.digitize(chances, _CHANCE_BINS)
    points = [(chances[bins == at].mean(), settled[bins == at].mean(), (bins == at).sum()) for at in np.unique(bins)]
    settling.plot(*np.array(points).T[:2], marker="o")
    for chance, share, size in points:
        settling.annotate(size, (chance, share), xytext=(4, -12), textcoords="offset points", fontsize=8)
    settling.set(title="Has it settled? (cases beside each point)", xlabel="Chance given", ylabel="Share that had")
    for axes in (counts, settling):
        axes.plot([0, 1], [0, 1], color="grey", linestyle=":", zorder=0)
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=90)
