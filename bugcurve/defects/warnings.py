"""Warnings about a project as a whole: why it yields few forecasts, or counts that mislead."""

from collections import Counter
from collections.abc import Iterable

from bugcurve.defects.project_view import ProjectView
from bugcurve.defects.versions import is_minor_final, parse_version
from bugcurve.errors import did_you_mean
from bugcurve.records import Notice

_WORTH_A_MENTION = 10  # bugs; as many as a verdict needs
_RECENT_DAYS = 730
_ADD_DATES = 'give dates in the project\'s config, as in release_dates = { "1.2.0" = 2024-05-31 }'


def project_warnings(view: ProjectView) -> list[Notice]:
    if not len(view.issues_opened):
        return [Notice("no_issues", f"The tracker held no issues on {view.day}. Check its address and the date.")]
    if not len(view.bugs):
        return [_no_bugs(view)]
    checks = (_no_dated_release, _no_versions, _undated_releases, _several_products)
    found = (check(view) for check in checks)
    return [*filter(None, found), *(_unknown_release(view, name) for name in view.unknown_dated)]


def _no_bugs(view: ProjectView) -> Notice:
    issues = view.issues()
    types = _commonest(issue.type for issue in issues if issue.type)
    labels = _commonest(label for issue in issues for label in issue.labels)
    return Notice(
        "no_bugs",
        f"None of the {len(issues):,} issues is marked as a bug, so there is nothing to forecast. "
        f"Commonest types: {types}. Commonest labels: {labels}. "
        "Set bug_types or bug_labels to the ones that mean a bug.",
    )


def _no_dated_release(view: ProjectView) -> Notice | None:
    if view.shipped:
        return None
    if view.all_shipped:
        newest = ", ".join(map(repr, [*view.all_shipped][-3:]))
        return Notice(
            "no_selected_release",
            f"No dated release is selected; the newest are {newest}. Set release_pattern so that it matches yours.",
        )
    return Notice(
        "no_dated_release",
        f"No release has a release date on or before {view.day}, so none can be called settled or serve as a "
        f"yardstick. If some have shipped, {_ADD_DATES}.",
    )


def _no_versions(view: ProjectView) -> Notice | None:
    if len(view.unversioned) < len(view.bugs):
        return None
    return Notice("no_versions", f'No bug names a release (attribution = "{view.attribution}"). Set it to "window".')


def _undated_releases(view: ProjectView) -> Notice | None:
    """Runs pass over these, so one that still draws bugs would otherwise go unmentioned."""
    since = view.day.toordinal() - view.rules.dormant_after_days
    active = [name for name in view.undated if (view.release(name).named.opened > since).sum() >= _WORTH_A_MENTION]
    if not (view.shipped and active):
        return None
    names = ", ".join(map(repr, active))
    return Notice("undated_release", f"Released and drawing bugs, but undated: {names}. To judge it, {_ADD_DATES}.")


def _several_products(view: ProjectView) -> Notice | None:
    if view.attribution != "window" or view.rules.release_pattern is not None:
        return None
    recent = (name for name, day in view.all_shipped.items() if (view.day - day).days <= _RECENT_DAYS)
    names = [*filter(is_minor_final, recent), *[*view.shipped][-1:]]
    newest = {version.product: name for name in names if (version := parse_version(name))}
    if len(newest) < 2:
        return None
    examples = ", ".join(map(repr, [*newest.values()][:4]))
    return Notice("several_products", f"The releases seem to be of several products ({examples}). Set release_pattern.")


def _unknown_release(view: ProjectView, name: str) -> Notice:
    hint = did_you_mean(name, set(view.names) - {name}) or " Check its spelling."
    return Notice("unknown_release", f"release_dates has {name!r}, which the tracker does not.{hint}")


def _commonest(names: Iterable[str]) -> str:
    return ", ".join(f"{name} ({count:,})" for name, count in Counter(names).most_common(8)) or "none"
