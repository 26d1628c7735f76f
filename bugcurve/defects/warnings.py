"""Warnings about a project as a whole: why it yields few forecasts, or counts that mislead."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from bugcurve.common.formatting import counted
from bugcurve.defects.current import current_releases
from bugcurve.defects.project_view import ProjectView
from bugcurve.defects.release_view import ReleaseView
from bugcurve.defects.version_share import stated_share_changed, versions_are_stated
from bugcurve.defects.versions import is_minor_final, parse_version
from bugcurve.errors import did_you_mean
from bugcurve.records import DataWarning

_WORTH_A_MENTION = 10  # bugs; as many as a verdict needs
_RECENT_DAYS = 730
_SLIP_DAYS = 7  # issues are closed on a few days on which none is opened
_ADD_DATES = 'give dates in the project\'s config, as in release_dates = { "1.2.0" = 2024-05-31 }'


def project_warnings(view: ProjectView, release: ReleaseView | None = None) -> list[DataWarning]:
    """Given a `release`, the start of the export is mentioned only if it cuts that one short."""
    if not len(view.issues_opened):
        return [DataWarning("no_issues", f"The tracker held no issues on {view.day}. Check its address and the date.")]
    if not len(view.bugs):
        return [_no_bugs(view)]
    found = (
        _no_dated_release(view),
        _no_versions(view),
        _undated_releases(view),
        _several_products(view),
        _export_starts_late(view, release),
        _export_goes_on(view),
        history_warning(view),
        versions_are_stated(view),
        stated_share_changed(view),
    )
    return [*filter(None, found), *(_unknown_release(view, name) for name in view.unknown_dated)]


def _no_bugs(view: ProjectView) -> DataWarning:
    issues = view.issues()
    types = _commonest(issue.type for issue in issues if issue.type)
    labels = _commonest(label for issue in issues for label in issue.labels)
    return DataWarning(
        "no_bugs",
        f"None of the {len(issues):,} issues is marked as a bug, so there is nothing to forecast. "
        f"Commonest types: {types}. Commonest labels: {labels}. "
        "Set bug_types or bug_labels to the ones that mean a bug.",
    )


def _no_dated_release(view: ProjectView) -> DataWarning | None:
    if view.shipped:
        return None
    if view.all_shipped:
        newest = ", ".join(map(repr, [*view.all_shipped][-3:]))
        return DataWarning(
            "no_selected_release",
            f"No dated release is selected; the newest are {newest}. Set release_pattern so that it matches yours.",
        )
    return DataWarning(
        "no_dated_release",
        f"No release has a release date on or before {view.day}, so none can be called settled or serve as a "
        f"yardstick. If some have shipped, {_ADD_DATES}.",
    )


def _no_versions(view: ProjectView) -> DataWarning | None:
    if len(view.unversioned) < len(view.bugs):
        return None
    fix = 'Set it to "window".'
    if view.attribution == "reported":
        fix = 'Sync, and if that finds none, set version_headings to the question in your issue form, or use "window".'
    return DataWarning("no_versions", f'No bug names a release (attribution = "{view.attribution}"). {fix}')


def _undated_releases(view: ProjectView) -> DataWarning | None:
    """Runs pass over these, so one that still draws bugs would otherwise go unmentioned."""
    mentions = view.mentions
    recent = mentions.release[mentions.opened > view.day.toordinal() - view.rules.dormant_after_days]
    busy = (mentions.names[at] for at in np.flatnonzero(np.bincount(recent) >= _WORTH_A_MENTION))
    active = [name for name in busy if name not in view.shipped and view.release(name).stage == "undated"]
    if not (view.shipped and active):
        return None
    names = ", ".join(map(repr, active))
    return DataWarning(
        "undated_release", f"Released and drawing bugs, but undated: {names}. To judge it, {_ADD_DATES}."
    )


def _several_products(view: ProjectView) -> DataWarning | None:
    if view.attribution != "window" or view.rules.release_pattern is not None:
        return None
    recent = (name for name, day in view.all_shipped.items() if (view.day - day).days <= _RECENT_DAYS)
    names = [*filter(is_minor_final, recent), *[*view.shipped][-1:]]
    newest = {version.product: name for name in names if (version := parse_version(name))}
    if len(newest) < 2:
        return None
    examples = ", ".join(map(repr, [*newest.values()][:4]))
    return DataWarning(
        "several_products", f"The releases seem to be of several products ({examples}). Set release_pattern."
    )


def _export_starts_late(view: ProjectView, release: ReleaseView | None) -> DataWarning | None:
    if (first_day := view.observed_from) is None:
        return None
    releases = [release] if release else current_releases(view, _RECENT_DAYS)
    oldest = next((each.name for each in releases if each.released_on and each.released_on < first_day), None)
    if oldest is None:
        return None
    return DataWarning(
        "export_starts_late",
        f"The export starts on {first_day}, after {oldest!r} shipped on {view.shipped[oldest]}. Releases from before "
        "that day are observed only from it, and their earlier bugs are missing. Export the older issues too.",
    )


def _export_goes_on(view: ProjectView) -> DataWarning | None:
    later = view.later_events
    if later is None or ((later.last_day - view.day).days <= _SLIP_DAYS and not later.moves_a_blocker):
        return None
    kinds = {"closing": later.closings, "change": later.edits, "release": later.releases}
    events = ", ".join(counted(count, kind) for kind, count in kinds.items() if count)
    return DataWarning(
        "export_goes_on",
        f"Observation ends on {view.day}, when the newest issue was opened, but the export goes on to "
        f"{later.last_day} ({events}). That is left out, except for blockers and planned work that are still open. "
        f"If the export has every issue opened until then, give --observed-until, or add to the project's config: "
        f"observed_until = {later.last_day}",
    )


def history_warning(view: ProjectView) -> DataWarning | None:
    if view.is_latest or view.has_history:
        return None
    known = f"is complete only from {view.history_from}" if view.history_from else "is not known"
    return DataWarning(
        "no_history",
        f"The issues' history {known}, so today's types, priorities and versions stand in for those of {view.day}, "
        "and planned work is left out.",
    )


def _unknown_release(view: ProjectView, name: str) -> DataWarning:
    hint = did_you_mean(name, set(view.names) - {name}) or " Check its spelling."
    return DataWarning("unknown_release", f"release_dates has {name!r}, which the tracker does not.{hint}")


def _commonest(names: Iterable[str]) -> str:
    return ", ".join(f"{name} ({count:,})" for name, count in Counter(names).most_common(8)) or "none"
