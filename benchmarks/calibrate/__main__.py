"""Prints each set of constants as learned from all projects, and the scores of families that were left out.

Usage: python -m benchmarks.calibrate [DATA_DIR [PLOT.png]]
"""

import sys

from benchmarks.calibrate import scores
from benchmarks.calibrate.cases import all_cases
from benchmarks.calibrate.fitting import HELD, in_use, learn
from benchmarks.calibrate.plot import draw_calibration
from benchmarks.histories import data_dir_argument, histories, published_series, show
from bugcurve.forecast.predict import constants


def calibrate(name, cases):
    """The search starts from the constants in use, so a rerun on the same data confirms them."""
    overall, without = learn(cases, getattr(constants, name), HELD.get(name, ()))
    print(f"{name}, from {len(cases)} cases")
    show("constants", {signal or field: value for (field, signal), value in in_use(overall).items()})
    if without and name == "SERIES":
        show("left out", scores.series_scores(cases, without))
    elif without:
        for family, figures in scores.count_scores(cases, without, name.lower()).items():
            show(family, figures)
        for label, group in scores.unscored_groups(cases).items():
            show(label, scores.range_scores(group, without))
        if name == "RELEASED":
            show("settling", scores.settling_scores(cases, without))
    return without


def main():
    data_dir = data_dir_argument()
    cases = all_cases(histories(data_dir), published_series(data_dir))
    left_out = {name: calibrate(name, some) for name, some in cases.items() if some}
    if len(sys.argv) > 2:
        draw_calibration(cases, left_out, sys.argv[2])


if __name__ == "__main__":
    main()
