"""Scores forecasts made on past days against what followed, beside two simpler methods."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np
import scipy
from numpy.typing import NDArray

from bugcurve.common.formatting import counted
from bugcurve.common.progress import Progress, silent
from bugcurve.defects import ProjectView, history_warning, project_warnings
from bugcurve.forecast.backtest.cases import PastCase, months_before, past_cases
from bugcurve.forecast.backtest.documents import (
    Accuracy,
    Backtest,
    Calls,
    CountRecord,
    Eve,
    Question,
    SettlingRecord,
    ShippingRecord,
)
from bugcurve.forecast.documents import SCHEMA_VERSION, BugCount, Forecast
from bugcurve.forecast.predict.distribution import LEVELS
from bugcurve.forecast.predict.precedents import FIRST_DAYS, first_90_days
from bugcurve.forecast.predict.rates import MONTH
from bugcurve.forecast.releases import forecast_releases
from bugcurve.forecast.settings import ReadinessSettings
from bugcurve.forecast.verdict.timing import allowance
from bugcurve.models.curve import Array
from bugcurve.records import DataWarning

_BATCH = 128
ACTIVE = 5
_FEW_CASES = 30
# The baseline's negative binomial: the spread that suits it best on real trackers, and a mean that is never zero.
_BASELINE_SIZE: dict[Question, int] = {"released": 2, "unreleased": 5, "window": 10, "first_90_days": 2}
_BASELINE_FLOOR = 0.3


@dataclass(frozen=True)
class Replay:
    case: PastCase
    forecast: Forecast
    earlier: Forecast | None  # for an eve, the forecast 90 days before shipping


def backtest(project: str, view: ProjectView, settings: ReadinessSettings, progress: Progress = silent) -> Backtest:
    replays = replay(project, past_cases(view), settings, progress)
    hindsight = history_warning(replays[0].case.view) if replays else None
    counts, settling = count_records(replays), settling_record(replays, settings)
    return Backtest(
        schema_version=SCHEMA_VERSION,
        project=project,
        observed_until=view.day,
        summary=_summary(counts, settling),
        counts=counts,
        settling=settling,
        shipping=shipping_record(replays),
        warnings=(*project_warnings(view), *filter(None, [hindsight]), *_too_few(counts)),
    )


def replay(
    project: str, chosen: Sequence[PastCase], settings: ReadinessSettings, progress: Progress = silent
) -> list[Replay]:
    replays = []
    for first in range(0, len(chosen), _BATCH):
        progress(f"Backtesting {project}", first, len(chosen))
        batch = chosen[first : first + _BATCH]
        before = {at: months_before(case) for at, case in enumerate(batch) if case.moment == "eve"}
        made = forecast_releases(project, [(each.view, each.release) for each in (*batch, *before.values())], settings)
        earlier = dict(zip(before, made[len(batch) :], strict=True))
        replays += [Replay(case, made[at], earlier.get(at)) for at, case in enumerate(batch)]
    progress(f"Backtesting {project}", len(chosen), len(chosen))
    return replays


def count_records(replays: Sequence[Replay]) -> tuple[CountRecord, ...]:
    records = (_count_record(question, replays) for question in get_args(Question))
    return tuple(record for record in records if record)


def _answers(question: Question, replays: Sequence[Replay]) -> Iterator[tuple[Forecast, BugCount, int]]:
    for each in replays:
        case, forecast = each.case, each.forecast
        answer: BugCount | None = None
        if question == case.moment:
            answer, actual = forecast.new_bugs, case.followed_by(forecast.horizon_days)
        elif question == "first_90_days" and case.moment == "eve" and forecast.shipping:
            answer, actual = forecast.shipping.first_90_days, first_90_days(case.hindsight, case.release)
        if answer and actual is not None:
            yield forecast, answer, actual


def _count_record(question: Question, replays: Sequence[Replay]) -> CountRecord | None:
    cases = [*_answers(question, replays)]
    if not cases:
        return None
    forecasts, answers, outcomes = zip(*cases, strict=True)
    horizon = FIRST_DAYS if question == "first_90_days" else forecasts[0].horizon_days
    actual, recent = np.array(outcomes), np.array([each.last_30_days for each in forecasts])
    active = recent >= ACTIVE
    baseline = baseline_quantiles(question, recent, horizon)
    # Where no curve could be fitted, the papers' method gets the baseline's mean.
    by_curve = np.array(
        [
            each.papers.new_bugs * horizon / each.horizon_days
            if each.papers and each.papers.new_bugs is not None
            else each.last_30_days * horizon / MONTH
            for each in forecasts
        ]
    )

    def accuracy(quantiles: Array) -> Accuracy:
        covered = (quantiles[:, 0] <= actual) & (actual <= quantiles[:, -1])
        coverage = round(float(covered[active].mean()), 3) if active.any() else None
        return Accuracy(error=round(float(quantile_loss(actual, quantiles).mean()), 4), coverage_90=coverage)

    ours, theirs = accuracy(np.array([[*each.quantiles.values()] for each in answers])), accuracy(baseline)
    return CountRecord(
        question=question,
        horizon_days=horizon,
        cases=len(cases),
        active_cases=int(active.sum()),
        forecast=ours,
        baseline=theirs,
        best_curve=accuracy(np.asarray(scipy.stats.poisson.ppf(LEVELS, by_curve[:, None]))),
        error_vs_baseline=round(ours.error / theirs.error, 3) if theirs.error else None,
    )


def baseline_quantiles(question: Question, last_30_days: Array, horizon_days: int) -> Array:
    size, mean = _BASELINE_SIZE[question], last_30_days * horizon_days / MONTH + _BASELINE_FLOOR
    return np.asarray(scipy.stats.nbinom.ppf(LEVELS, size, size / (size + mean[:, None])))


def quantile_loss(actual: Array, quantiles: Array) -> Array:
    """For each case, the weighted interval score on log(1 + bugs), so that large releases do not drown small ones."""
    miss = np.log1p(actual)[:, None] - np.log1p(quantiles)
    loss: Array = 2 * np.maximum(LEVELS * miss, (LEVELS - 1) * miss).mean(axis=1)
    return loss


def settling_record(replays: Sequence[Replay], settings: ReadinessSettings) -> SettlingRecord | None:
    cases = [
        (
            to_come <= allowance(each.forecast.found, settings.share_found),
            each.forecast.readiness.probability,
            each.forecast.papers is not None and each.forecast.papers.ready,
        )
        for each in replays
        if each.case.moment == "released" and (to_come := each.case.followed_by(settings.support_days)) is not None
    ]
    if not cases:
        return None
    settled, probability, by_curve = map(np.array, zip(*cases, strict=True))

    def calls(ready: NDArray[np.bool_]) -> Calls:
        right = np.count_nonzero(ready & settled)
        return Calls(called_ready=int(ready.sum()), wrongly_ready=int(ready.sum() - right), recognised=int(right))

    return SettlingRecord(
        cases=len(cases),
        settled=int(settled.sum()),
        forecast=calls(probability >= settings.confidence),
        best_curve=calls(by_curve),
        brier=round(float(np.square(probability - settled).mean()), 4),
    )


def shipping_record(replays: Sequence[Replay]) -> ShippingRecord | None:
    pairs = [(each.forecast, each.earlier) for each in replays if each.earlier]
    if not pairs:
        return None
    eve, before = np.sum([[forecast.readiness.verdict == "ready" for forecast in pair] for pair in pairs], axis=0)
    eves = tuple(_eve(each) for each in reversed(replays) if each.earlier)
    return ShippingRecord(releases=len(pairs), ready_day_before=int(eve), ready_90_days_before=int(before), eves=eves)


def _eve(replayed: Replay) -> Eve:
    forecast, start = replayed.forecast, first_90_days(replayed.case.hindsight, replayed.case.release)
    shipping = forecast.shipping
    expected, rough = (shipping.first_90_days, shipping.rough_start) if shipping else (None, None)
    return Eve(
        release=forecast.release,
        day=forecast.as_of,
        verdict=forecast.readiness.verdict,
        failed=forecast.readiness.failing,
        rough_start_probability=rough.probability if rough else None,
        expected=expected.median if expected else None,
        limit=rough.limit if rough else None,
        start=start,
        rough=start > rough.limit if rough and start is not None else None,
    )


def _summary(counts: Sequence[CountRecord], settling: SettlingRecord | None) -> str:
    if not counts:
        return "There is no past to test on yet."
    main = max(counts, key=lambda record: record.cases)
    ratio = 1 if main.error_vs_baseline is None else main.error_vs_baseline
    margin = f"{abs(1 - ratio):.0%} {'smaller' if ratio <= 1 else 'larger'}"
    parts = [
        f"In {counted(main.cases, 'past forecast')} of the next {main.horizon_days} days, the error was {margin} "
        "than that of assuming the last 30 days continue."
    ]
    if main.forecast.coverage_90 is not None:
        parts.append(f"The 90% range held the truth {main.forecast.coverage_90:.0%} of the time on active releases.")
    if settling and settling.forecast.called_ready:
        calls = settling.forecast
        wrong = f"{calls.wrongly_ready:,}" if calls.wrongly_ready else "none"
        parts.append(f"Of {counted(calls.called_ready, 'call')} that a release had settled, {wrong} proved wrong.")
    return " ".join(parts)


def _too_few(counts: Sequence[CountRecord]) -> Iterator[DataWarning]:
    if (cases := max((record.cases for record in counts), default=0)) < _FEW_CASES:
        yield DataWarning(
            "short_history",
            f"The project's past gives {counted(cases, 'forecast')} to check, too few to judge by. It takes dated "
            "releases with 10 or more bugs, and some months after them.",
        )
