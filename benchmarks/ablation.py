"""What each part of the forecast is worth: the left-out scores when it is removed and the rest is learned again.

Usage: python -m benchmarks.ablation [DATA_DIR]
"""

from dataclasses import replace

import numpy as np

from benchmarks.calibrate import scores
from benchmarks.calibrate.cases import all_cases
from benchmarks.calibrate.fitting import HELD, changed, in_use, learn
from benchmarks.histories import data_dir_argument, histories, published_series, show
from bugcurve.forecast.predict import constants

_PAST = (("past_share", None), ("past_variance", None))


def variants(cases, tuning, held):
    """A label, and what to learn from."""
    yield "nothing", cases, tuning, held
    for field, signal in in_use(tuning):
        yield f"{field} {signal or ''}", cases, changed(tuning, {(field, signal): 0.0}), held
    if tuning.past_share:
        pastless = [replace(case, inputs=replace(case.inputs, past_evidence=np.zeros(()))) for case in cases]
        yield "the own past", pastless, changed(tuning, dict.fromkeys(_PAST, 0.0)), {*held} - {"variance"}


def left_out_scores(name, cases, without):
    figures = {"log_score": scores.log_score(cases, without)}
    if name == "SERIES":
        return figures | scores.series_scores(cases, without)
    counts = scores.count_scores(cases, without, name.lower())["all"]
    figures |= {key: counts.get(key, np.nan) for key in ("error_vs_baseline", "coverage_90")}
    return figures | ({"brier": scores.settling_scores(cases, without)["brier"]} if name == "RELEASED" else {})


def ablate(name, all_of_them):
    print(f"{name}, without:")
    for label, cases, start, held in variants(all_of_them, getattr(constants, name), HELD.get(name, ())):
        if without := learn(cases, start, held)[1]:
            show(f"{label:<26}", left_out_scores(name, cases, without))


def main():
    data_dir = data_dir_argument()
    for name, cases in all_cases(histories(data_dir), published_series(data_dir)).items():
        if len({case.family for case in cases}) > 1:
            ablate(name, cases)
        else:
            print(f"{name}: it takes two families of projects to leave one out")


if __name__ == "__main__":
    main()
