"""The product's accuracy over a folder of trackers and published series: every project's backtest, pooled.

Usage: python -m benchmarks.accuracy [DATA_DIR]
"""

from datetime import date

import numpy as np

from benchmarks.calibrate.cases import LEAST_TO_SCORE, SCORED_CUT, series_cases
from benchmarks.calibrate.scores import series_scores
from benchmarks.histories import data_dir_argument, histories, published_series, show
from bugcurve.forecast.backtest.cases import past_cases
from bugcurve.forecast.backtest.scoring import count_records, replay, settling_record, shipping_record
from bugcurve.forecast.predict import constants
from bugcurve.forecast.settings import ReadinessSettings
from bugcurve.forecast.verdict.timing import allowance

_YEARS_AHEAD = 3 * 365


def ready_date_scores(replays, settings):
    """Against the day each release really settled, where three years and a support window have been seen."""
    outcomes = []
    for each in replays:
        case, ready = each.case, each.forecast.readiness.ready_date
        dated = case.moment == "released" and ready and not each.forecast.open_blockers
        if dated and case.followed_by(_YEARS_AHEAD + settings.support_days) is not None:
            opened = case.hindsight.release(case.release.name).bugs.opened
            days = case.view.day.toordinal() + np.arange(_YEARS_AHEAD + 1)
            found, in_all = (np.searchsorted(opened, days + ahead, "right") for ahead in (0, settings.support_days))
            settled = days[in_all - found <= allowance(found, settings.share_found)]
            day = date.fromordinal(settled[0]) if len(settled) else date.max
            if day > case.view.day:
                outcomes.append((ready.earliest <= day <= (ready.latest or date.max), day <= ready.median))
    held, sooner = np.mean(outcomes, axis=0) if outcomes else (np.nan, np.nan)
    return {"cases": len(outcomes), "coverage_80": held, "settled_by_median": sooner}


def main():
    data_dir, settings = data_dir_argument(), ReadinessSettings()
    replays = []
    for history in histories(data_dir):
        chosen = [case for case in history.usable(past_cases(history.view)) if case.release.found >= LEAST_TO_SCORE]
        replays += replay(history.observation.project, chosen, settings)

    for record in count_records(replays):
        print(f"{record.question}: {record.cases} cases, {record.active_cases} active")
        for method in ("forecast", "baseline", "best_curve"):
            accuracy = getattr(record, method)
            ratio = accuracy.error / record.baseline.error
            show(method, {"error_vs_baseline": ratio, "coverage_90": accuracy.coverage_90 or np.nan})
    if settling := settling_record(replays, settings):
        print(f"settling: {settling.cases} cases, brier {settling.brier:.3f}")
        for method in ("forecast", "best_curve"):
            calls = getattr(settling, method)
            wrong, known = calls.wrongly_ready / max(calls.called_ready, 1), calls.recognised / max(settling.settled, 1)
            show(method, {"wrongly_ready": wrong, "ready_recognised": known})
        show("ready date", ready_date_scores(replays, settings))
    for stage in ("unreleased", "current"):
        if shipping := shipping_record([each for each in replays if each.forecast.stage == stage]):
            print(f"shipping, {stage}: {shipping.releases} cases")
            names = ("ready_day_before", "ready_90_days_before")
            show("forecast", {name: getattr(shipping, name) / shipping.releases for name in names})
    if cases := series_cases(published_series(data_dir), [SCORED_CUT]):
        print("published series")
        show("forecast", series_scores(cases, {case.family: constants.SERIES for case in cases}))


if __name__ == "__main__":
    main()
