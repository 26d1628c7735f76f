"""Five shipped versions and 6.0, whose eve is day 1199, with helpers for reading a verdict's checks."""

from dataclasses import replace

from tests.defects.builders import bug
from tests.forecast.trackers import on, project_data, release_train

ISSUES, SHIPPED = release_train()
TRAIN = project_data(ISSUES, SHIPPED)
LOOSE = {"max_new_bugs": 100, "max_open_share": 1, "min_found": 10}


def failed(result):
    return [each.name for each in result.readiness.checks if each.passed is False]


def check(result, name):
    return next(each for each in result.readiness.checks if each.name == name)


def planned(done, still_open, version="6.0", opened=1100):
    """Tasks for a version, of which the `done` were closed one a day up to day 1199."""
    closings = [*(on(1199 - at) for at in range(done)), *[None] * still_open]
    return [replace(bug(on(opened), closed), type="Task", fix_versions=(version,)) for closed in closings]
