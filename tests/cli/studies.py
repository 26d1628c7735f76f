"""Files and a project for the tests of `fit`, `compare`, `gsrm` and `survival`."""

import html
import json
import re
from datetime import date, timedelta

import numpy as np

from tests.models.papers import GNOME_COUNTS, GNOME_TIMES
from tests.workspaces import synced_workspace, write_export

FIRST_DAY = date(2020, 1, 6)  # a Monday
RELEASE_DAYS = {"1.0.0": 0, "1.0.1": 40, "1.1.0": 252, "2.0.0": 350}
LAST_DAY = 559


def write_series(path, times=GNOME_TIMES, counts=GNOME_COUNTS, header="time,count"):
    path.parent.mkdir(exist_ok=True)
    path.write_text("\n".join([header, *(f"{time:g},{count:g}" for time, count in zip(times, counts, strict=True))]))
    return path


def day(offset):
    return FIRST_DAY + timedelta(int(offset))


def synced_app(folder, dated=True):
    """The project `app`: each x.y.0 release brings 150 bugs, whose rate halves every 28 days."""
    delays = -40 * np.log(1 - (np.arange(150) + 0.5) / 151)
    issues = [
        {"created": day(RELEASE_DAYS[name] + delay), "affects_versions": [name]}
        for name in ("1.0.0", "1.1.0", "2.0.0")
        for delay in delays
    ]
    settings = write_export(folder, issues, {name: day(at) if dated else None for name, at in RELEASE_DAYS.items()})
    synced_workspace(folder, {"app": {**settings, "observed_until": day(LAST_DAY)}}).close()


def figures(page):
    """The traces and layout of each chart in a written page, by its title."""
    found = re.findall(r"""aria-label="([^"]*)" data-figure='([^']*)'""", page.read_text("utf-8"))
    return {html.unescape(title): json.loads(figure) for title, figure in found}
