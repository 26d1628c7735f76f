"""Warnings that the data may mislead."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from bugcurve.defects import ProjectView, ReleaseView
from bugcurve.forecast.documents import Freshness
from bugcurve.forecast.predict.rates import MONTH, YEAR, count_in_last
from bugcurve.records import DataWarning

_ENOUGH = 10  # Fewer issues than this prove nothing.
_STARK = 10  # So many times more, or fewer, than usual.
_LAPSE = 4  # Where triage goes on as before, the share of bugs among issues does not fall so many times.


def data_warnings(view: ProjectView, release: ReleaseView, freshness: Freshness | None) -> Iterator[DataWarning]:
    if freshness and freshness.stale:
        yield DataWarning(
            "stale_sync",
            f"The last complete sync saw the tracker on {view.day}, and bugs since then are missing. "
            "Run `bugcurve sync`, and see `bugcurve status` if it fails.",
        )
    if view.rules.closed_only:
        yield DataWarning(
            "closed_only",
            "Only closed bugs count, and recent ones have had the least time to close, so the rate seems to fall. "
            "Remove closed_only before acting on a verdict.",
        )
    for find in (_bulk_import, _mostly_unversioned, _tracker_quiet, _label_is_recent, _label_has_lapsed, _far_off):
        if warning := find(view, release):
            yield warning


def _bulk_import(view: ProjectView, release: ReleaseView) -> DataWarning | None:
    days, counts = np.unique(release.bugs.opened, return_counts=True)
    if not len(days):
        return None
    day, peak = int(days[counts.argmax()]), int(counts.max())
    around = count_in_last(MONTH + 1, release.bugs.opened, day + MONTH // 2) - peak
    if peak < max(1.5 * _ENOUGH, _STARK * around / MONTH, release.found / _STARK):
        return None
    return DataWarning(
        "bulk_import",
        f"{peak:,} of its {release.found:,} bugs were opened on one day, {date.fromordinal(day)}, which looks like "
        "a bulk import. The forecast damps that day, but they all count as found, so the release may look more "
        "settled than it is. Check that they belong to it.",
    )


def _mostly_unversioned(view: ProjectView, release: ReleaseView) -> DataWarning | None:
    bugs, unversioned = (
        count_in_last(YEAR, each.opened, view.day.toordinal()) for each in (view.bugs, view.unversioned)
    )
    if bugs < _ENOUGH or 2 * unversioned <= bugs:
        return None
    return DataWarning(
        "mostly_unversioned",
        f"{unversioned:,} of the project's {bugs:,} bugs of the last year name no version, so a release "
        'may have many more than are counted. Have reporters name the version, or set attribution = "window".',
    )


def _tracker_quiet(view: ProjectView, release: ReleaseView) -> DataWarning | None:
    opened, last = view.issues_opened, view.day.toordinal()
    if not len(opened):
        return None
    # From the last few issues rather than the very last: a tracker that was left still gets strays.
    days = max(MONTH, last - int(opened[max(len(opened) - 3, 0)]))
    before = min(YEAR, last - days + 1 - int(opened[0]))
    usual = count_in_last(before, opened, last - days) / max(before, MONTH) * days
    lately = count_in_last(days, opened, last)
    if usual < _ENOUGH or lately * _STARK > usual:
        return None
    return DataWarning(
        "tracker_quiet",
        f"The whole tracker has gone quiet: {lately:,} new issue{'s' * (lately != 1)} in {days:,} days, where "
        f"{usual:,.0f} would be usual. "
        "If the project has moved or paused, few new bugs do not mean few left. Check where bugs are reported now.",
    )


def _label_is_recent(view: ProjectView, release: ReleaseView) -> DataWarning | None:
    bugs, issues = view.bugs.opened, view.issues_opened
    if len(bugs) < _ENOUGH:
        return None
    first = int(bugs[len(bugs) // 50])  # A few old issues get labelled in hindsight.
    if first <= min(release.start.toordinal(), view.day.toordinal() - YEAR):
        return None
    bugs_before, issues_before = int(np.searchsorted(bugs, first)), int(np.searchsorted(issues, first))
    expected = issues_before * (len(bugs) - bugs_before) / (len(issues) - issues_before)
    if expected < _ENOUGH or bugs_before * _STARK > expected:
        return None
    return DataWarning(
        "recent_label",
        f"The bug label or type came into use only around {date.fromordinal(first)}: {bugs_before:,} of the "
        f"{issues_before:,} issues before then have it. Earlier bugs are missing, so the rate may seem to rise. "
        "Add the label used before to bug_labels or bug_types.",
    )


def _label_has_lapsed(view: ProjectView, release: ReleaseView) -> DataWarning | None:
    if not view.labels_declare_bugs:  # JIRA makes every issue take a type.
        return None
    bugs, issues, last = view.bugs.opened, view.issues_opened, view.day.toordinal()
    for days in (6 * MONTH, 3 * MONTH, 2 * MONTH, MONTH):
        usual_share = count_in_last(YEAR, bugs, last - days) / max(count_in_last(YEAR, issues, last - days), 1)
        marked, opened = count_in_last(days, bugs, last), count_in_last(days, issues, last)
        if usual_share * opened >= max(_ENOUGH, _LAPSE * marked):
            return DataWarning(
                "lapsed_label",
                f"The bug label or type may have gone out of use: {marked:,} of the {opened:,} issues of the last "
                f"{days} days have it, against {usual_share:.0%} in the year before. Unmarked bugs are not counted, "
                "so a release may look quieter than it is. Triage those issues, or add the new label to bug_labels "
                "or bug_types.",
            )
    return None


def _far_off(view: ProjectView, release: ReleaseView) -> DataWarning | None:
    if release.planned_for is None or (days := (release.planned_for - view.day).days) <= 3 * MONTH:
        return None
    return DataWarning(
        "planned_far_ahead",
        f"It is planned for {release.planned_for}, {days:,} days on, so most of its work and its bugs may be yet to "
        "come. The verdict is about shipping it as it stands. If you mean to, correct the planned date.",
    )
