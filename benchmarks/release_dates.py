"""How near the release dates estimated from an export come to the true ones.

python -m benchmarks.release_dates DATA_DIR

Each family of projects is scored with weights fitted to the other families, and then with the product's weights.
"""

import csv
import sys
from collections import Counter
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp

from bugcurve.defects.estimated_dates import WEIGHTS, VersionEvents, version_events
from tests.connectors.files.reader import read

NEAR_DAYS = 45
ENOUGH_BUGS = 10
CUTS_APART = 90  # days between the pretended ends of an export


@dataclass(frozen=True)
class Version:
    family: str
    events: VersionEvents
    shipped: int
    last_day: int
    reported: int  # bugs that name it as affected
    fixed: int  # bugs that name it as their fix version


def projects(data):
    """The JIRA projects with fix times, as their family, issues, true release days and last day."""
    with (data / "trackers" / "index.csv").open(newline="") as index:
        rows = [row for row in csv.DictReader(index) if row["tracker"] == "jira"]
    for row in rows:
        folder = data / "trackers" / row["name"]
        found = read(folder / "issues.csv", folder / "releases.csv")
        with (folder / "issues.csv").open(newline="") as file:
            has_fix_times = any(issue["resolved"] for issue in csv.DictReader(file))
        last_day = found.facts.observed_until
        days = {each.name: each.day for each in found.releases if each.released and each.day and each.day <= last_day}
        if has_fix_times:
            yield row["family"], found.issues, days, last_day


def versions_of(family, issues, days, last_day):
    bugs = [issue for issue in issues if issue.type == "Bug"]
    reported = Counter(name for bug in bugs for name in bug.affects_versions)
    fixed = Counter(name for bug in bugs for name in bug.fix_versions)
    for name, events in version_events(issues, UTC).items():
        if name in days and max(reported[name], fixed[name]) >= ENOUGH_BUGS:
            yield Version(family, events, days[name].toordinal(), last_day.toordinal(), reported[name], fixed[name])


def fitted_weights(versions):
    """They make the true day likeliest among each version's candidates."""
    cases = []
    for version in versions:
        days = version.events.candidates(version.last_day)
        if days[0] <= version.shipped <= days[-1]:
            near = version.events.evidence(version.shipped + np.arange(-7, 8)).mean(axis=0)
            cases.append((version.events.evidence(days[::7]), near))

    def loss(weights):
        value, slope = 0.0, np.zeros(len(weights))
        for evidence, truth in cases:
            total = logsumexp(scores := evidence @ weights)
            value += total - truth @ weights
            slope += np.exp(scores - total) @ evidence - truth
        return value, slope

    return minimize(loss, np.zeros(len(WEIGHTS)), jac=True, method="L-BFGS-B").x


def miss(version, weights=WEIGHTS):
    """In days. A version that is taken to be still to come is missed by any distance."""
    day = version.events.shipped_on(version.last_day, weights)
    return np.inf if day is None else abs(day - version.shipped)


def summary(misses):
    return f"{np.mean(np.array(misses) <= NEAR_DAYS):4.0%} of {len(misses):3}, median miss {np.median(misses):.0f} days"


def stages(issues, days, last_day):
    """Whether each version had shipped and whether it seemed to have, in exports cut off within a year of its day."""
    for cut in range(last_day.toordinal(), min(days.values(), default=last_day).toordinal(), -CUTS_APART):
        end = datetime.combine(date.fromordinal(cut), time.max, UTC)
        # A fix version is a final value, so it is hidden until the issue is closed.
        known = [
            issue if issue.closed and issue.closed <= end else replace(issue, closed=None, fix_versions=())
            for issue in issues
            if issue.created <= end
        ]
        reported = Counter(name for issue in known if issue.type == "Bug" for name in issue.affects_versions)
        for name, events in version_events(known, UTC).items():
            if name in days and reported[name] >= ENOUGH_BUGS and abs(days[name].toordinal() - cut) <= 365:
                yield days[name].toordinal() <= cut, events.shipped_on(cut) is not None


def main(data):
    loaded = [*projects(data)]
    everything = [version for project in loaded for version in versions_of(*project)]
    versions = [version for version in everything if version.reported >= ENOUGH_BUGS]
    print(f"Within {NEAR_DAYS} days, for versions that {ENOUGH_BUGS} bugs name as affected")
    left_out = []
    for family in sorted({version.family for version in versions}):
        weights = fitted_weights([version for version in versions if version.family != family])
        left_out += (misses := [miss(version, weights) for version in versions if version.family == family])
        print(f"  {family:12}{summary(misses)}")
    print(f"Each family left out:    {summary(left_out)}")
    print(f"The product's weights:   {summary([*map(miss, versions)])}")
    much_fixed = [version for version in everything if version.fixed >= ENOUGH_BUGS]
    print(f"  with {ENOUGH_BUGS} fixed bugs:     {summary([*map(miss, much_fixed)])}")
    unfixed = [
        version for family, issues, *rest in loaded for version in versions_of(family, without_fixes(issues), *rest)
    ]
    print(f"  without fix versions:  {summary([*map(miss, unfixed)])}")
    print(f"Weights fitted to all: {fitted_weights(versions).round(2)}")
    judged = Counter(pair for _, *project in loaded for pair in stages(*project))
    for truth, kind in ((True, "Shipped"), (False, "Coming")):
        total = judged[truth, True] + judged[truth, False]
        print(f"{kind} versions taken for such: {judged[truth, truth] / total:.0%} of {total:,}")


def without_fixes(issues):
    return [replace(issue, fix_versions=()) for issue in issues]


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
