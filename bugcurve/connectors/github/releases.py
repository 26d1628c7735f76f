"""A repository's releases: those it publishes, and the selected tags that have none."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any
from urllib.parse import quote

from bugcurve.connectors.base import Cursor, SyncContext
from bugcurve.connectors.github.api import PAGE_SIZE, GitHubApi
from bugcurve.connectors.github.payloads import release_from
from bugcurve.connectors.moments import moment
from bugcurve.connectors.session import RefusalError
from bugcurve.records import Notice, Release

_PRE_RELEASE = re.compile(
    r"\d.*(?<![a-z])(?:alpha|beta|rc|pre|preview|dev|nightly|canary|snapshot)(?![a-z])|\d[ab]\d+$", re.IGNORECASE
)
_RELEASE_FIELDS = ("tag_name", "draft", "prerelease", "created_at", "published_at")
_LONG_AFTER = timedelta(days=30)
_PUBLISHED_IN_BULK = 3


class ReleaseFinder:
    def __init__(self, api: GitHubApi, context: SyncContext) -> None:
        self._api = api
        self._context = context
        self.releases: list[Release] = []
        self.notices: list[Notice] = []

    def search(self, path: str, known: Cursor) -> Iterator[Cursor]:
        """Fills `releases` and `notices`. Yields what is worth knowing next time, whenever that has grown."""
        published = self._listed(f"{path}/releases", known.get("published"), _release_fields)
        try:
            tags = self._listed(f"{path}/tags", known.get("tags"), _name_and_commit)
        except RefusalError as refusal:
            if refusal.status not in (404, 409) or (known.get("tags") or {}).get("rows"):
                raise
            tags = {"rows": [], "length": None}  # a repository used only for its issues may hold no commit
        dates = dict(known.get("dates", {}))
        known = {"published": published, "tags": tags, "dates": dates}
        yield known
        announced = {row["tag_name"] for row in published["rows"]}
        bare = {name: commit for name, commit in tags["rows"] if name not in announced}
        chosen = {name: commit for name, commit in bare.items() if _is_version(name) and self._context.selects(name)}
        for release in self._context.stored_releases:
            if release.name in chosen and release.moment:
                dates.setdefault(chosen[release.name], release.moment.isoformat())
        undated = sorted({*chosen.values()} - dates.keys())
        for done, commit in enumerate(undated, 1):
            dates[commit] = self._api.get(f"{path}/commits/{commit}", per_page=1).body["commit"]["committer"]["date"]
            self._context.progress("Dates of tags", done, len(undated))
            yield known
        self.releases = self._published(published["rows"])
        self.releases += [Release(name=name, moment=moment(dates[commit])) for name, commit in chosen.items()]
        if bare and not self.releases:
            examples = ", ".join(map(repr, [*bare][:3]))
            message = f"There are no releases, and no tag is selected ({examples}). Set release_pattern to match yours."
            self.notices.append(Notice("no_selected_tag", message))

    def _listed(self, path: str, known: Cursor | None, keep: Callable[[dict[str, Any]], Any]) -> Cursor:
        """The whole list. It has no `since`, so a long one is reused while its first page and its length stay."""
        answer = self._api.get(path, per_page=PAGE_SIZE)
        rows = [*map(keep, answer.rows)]
        length = self._api.get(path, per_page=1).last_page if answer.next else None
        if answer.next and known and known["length"] == length and known["rows"][: len(rows)] == rows:
            return known
        followed = set()
        while answer.next:
            if answer.next in followed:
                raise ValueError("its pages run in a circle")
            followed.add(answer.next)
            try:
                answer = self._api.get(answer.next)
            except RefusalError as refusal:
                if refusal.status != 422:
                    raise
                message = f"GitHub lists only the first {len(rows):,} of {path}. Give any missing in release_dates."
                self.notices.append(Notice("releases_cut_off", message))
                break
            rows += map(keep, answer.rows)
        return {"rows": rows, "length": length}

    def _published(self, rows: list[dict[str, Any]]) -> list[Release]:
        releases = {release.name: release for row in rows if (release := release_from(row))}
        dated = [row for row in rows if release_from(row) and row["created_at"] and row["published_at"]]
        times = {row["tag_name"]: (moment(row["created_at"]), moment(row["published_at"])) for row in dated}
        late = [name for name, own in times.items() if _is_retrospective(*own, times.values())]
        for name in late:
            releases[name] = replace(releases[name], moment=times[name][0])
        if selected := [*filter(self._context.selects, late)]:
            self.notices.append(
                Notice(
                    "published_late",
                    f"Published on GitHub long after the fact, so dated by the commit: {', '.join(selected[:5])}"
                    f"{' and others' * (len(selected) > 5)}. Set release_dates if that is wrong.",
                )
            )
        return [*releases.values()]


def _name_and_commit(tag: dict[str, Any]) -> list[str]:
    return [tag["name"], (tag.get("commit") or {}).get("sha") or quote(tag["name"], safe="")]


def _release_fields(row: dict[str, Any]) -> dict[str, Any]:
    return {name: row.get(name) for name in _RELEASE_FIELDS} | {"tag_name": row["tag_name"]}


def _is_version(tag: str) -> bool:
    """A tag has no flag for a pre-release, so its name must tell."""
    return any(map(str.isdigit, tag)) and not _PRE_RELEASE.search(tag)


def _is_retrospective(committed: datetime, published: datetime, others: Collection[tuple[datetime, datetime]]) -> bool:
    """Slow to publish is not enough: later work must have shipped long before, or with it in one sitting."""
    if published - committed <= _LONG_AFTER:
        return False
    if any(commit > committed and published - day > _LONG_AFTER for commit, day in others):
        return True
    sitting = [commit for commit, day in others if abs(day - published) <= timedelta(days=1)]
    return len(sitting) >= _PUBLISHED_IN_BULK and max(sitting) - min(sitting) > _LONG_AFTER
