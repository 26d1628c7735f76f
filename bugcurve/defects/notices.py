"""Why a project as a whole yields few forecasts or none."""

from collections import Counter
from collections.abc import Iterable

from bugcurve.defects.ledger import ProjectView
from bugcurve.records import Notice

_ADD_DATES = 'Give dates in the project\'s config, as in release_dates = { "1.2.0" = 2024-05-31 }'


def project_notices(view: ProjectView) -> list[Notice]:
    if not len(view.issues_opened):
        return [Notice("no_issues", f"The tracker held no issues on {view.day}. Check its address and the date.")]
    if not len(view.bugs):
        return [_no_bugs(view)]
    notices = [] if view.shipped else [_no_dated_release(view)]
    if len(view.unversioned) == len(view.bugs):
        message = f'No bug names a release (attribution = "{view.attribution}"). Set attribution = "window".'
        notices.append(Notice("no_versions", message))
    return notices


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


def _no_dated_release(view: ProjectView) -> Notice:
    if view.all_shipped:
        newest = ", ".join(map(repr, [*view.all_shipped][-3:]))
        return Notice(
            "no_selected_release",
            f"No dated release is selected; the newest are {newest}. Set release_pattern so that it matches yours.",
        )
    return Notice(
        "no_dated_release",
        f"No release has a release date, so none can be judged or compared with an earlier one. {_ADD_DATES}.",
    )


def _commonest(names: Iterable[str]) -> str:
    return ", ".join(f"{name} ({count:,})" for name, count in Counter(names).most_common(8)) or "none"
