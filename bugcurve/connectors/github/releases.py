"""A repository's releases: those it publishes, the selected tags that have none, and its open milestones."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any
from urllib.parse import quote

from bugcurve.connectors.base import Cursor, SyncContext
from bugcurve.connectors.github.api import PAGE_SIZE, GitHubApi
from bugcurve.connectors.github.milestones import coming_releases
from bugcurve.connectors.github.payloads import release_from
from bugcurve.connectors.live.page_size import PageSize
from bugcurve.connectors.live.session import OutageError, RefusalError
from bugcurve.connectors.timestamps import optional_timestamp, parse_timestamp
from bugcurve.records import DataWarning, Release

_PRE_RELEASE = re.compile(
    r"\d.*(?<![a-z])(?:alpha|beta|rc|pre|preview|dev|nightly|canary|snapshot)(?![a-z])|\d[ab]\d+$", re.IGNORECASE
)
_RELEASE_FIELDS = ("tag_name", "draft", "prerelease", "created_at", "published_at")
_LONG_AFTER = timedelta(days=30)
_PUBLISHED_IN_BULK = 3
_OUTAGES_BLAMED_ON_TAGS = 2  # after more, it is the server that fails


class ReleaseFinder:
    def __init__(self, api: GitHubApi, context: SyncContext) -> None:
        self._api = api
        self._context = context
        self._outages = 0
        self.releases: list[Release] = []
        self.warnings: list[DataWarning] = []

    def search(self, path: str, known: Cursor) -> Iterator[Cursor]:
        """Fills `releases` and `warnings`. Yields what is worth knowing next time, whenever that has grown."""
        stored = {release.name for release in self._context.stored_releases if release.released}
        # A full scan knows nothing of the last lists but what was stored from them.
        expected = bool(known["published"]["rows"] if known else stored)
        published = self._listed(f"{path}/releases", known.get("published"), _release_fields, expected)
        announced = {row["tag_name"] for row in published["rows"]}
        tags = self._tags(f"{path}/tags", known.get("tags"), stored - announced)
        dates = dict(known.get("dates", {}))
        failed = [*known.get("failed", ())]  # commits that could not be dated, longest ago first
        known = {"published": published, "tags": tags, "dates": dates, "failed": failed}
        yield known
        bare = {name: commit for name, commit in tags["rows"] if name not in announced}
        chosen = {name: commit for name, commit in bare.items() if _is_version(name) and self._context.selects(name)}
        for release in self._context.stored_releases:
            if release.name in chosen and release.moment:
                dates.setdefault(chosen[release.name], release.moment.isoformat())
        undated = {*chosen.values()} - dates.keys()
        failed[:] = [commit for commit in failed if commit in undated]
        # Only one is tried again in a sync, so that a quiet night stays cheap.
        wanted = sorted(undated.difference(failed[1:]))
        for done, commit in enumerate(wanted, 1):
            failed[:] = [other for other in failed if other != commit]
            if committed := self._commit_date(f"{path}/commits/{commit}"):
                dates[commit] = committed
            else:
                failed.append(commit)
            self._context.progress("Dates of tags", done, len(wanted))
            yield known
        self.releases = self._published(published["rows"])
        self.releases += [Release(name=name, moment=optional_timestamp(dates.get(at))) for name, at in chosen.items()]
        if names := [name for name, commit in chosen.items() if commit in failed]:
            message = f"GitHub gives no date for these tags: {_some(names)}. Give their days in release_dates."
            self.warnings.append(DataWarning("undated_tag", message))
        if bare and not self.releases:
            examples = ", ".join(map(repr, [*bare][:3]))
            message = f"There are no releases, and no tag is selected ({examples}). Set release_pattern to match yours."
            self.warnings.append(DataWarning("no_selected_tag", message))
        if self._context.wants_milestones:
            shipped = {*bare, *(release.name for release in self.releases)}
            self.releases += coming_releases(self._open_milestones(path), shipped, path.rpartition("/")[2])

    def _tags(self, path: str, known: Cursor | None, stored: set[str]) -> Cursor:
        """A list that lacks any of the `stored` tags is confirmed, unless it is as long as GitHub says."""
        had_some = bool(known and known["rows"])
        try:
            return self._api.session.confirmed(
                lambda: self._listed(path, known, _name_and_commit, had_some and not stored),
                lambda tags: len(tags["rows"]) != tags["length"] and bool(stored - dict(tags["rows"]).keys()),
            )
        except RefusalError as refusal:
            if refusal.status not in (404, 409) or had_some or stored:
                raise
            return {"rows": [], "length": None}  # a repository used only for its issues may hold no commit

    def _commit_date(self, path: str) -> str | None:
        """None for a tag of something other than a commit, or of a commit too large for GitHub to show."""
        try:
            committed: str = self._api.get(path, per_page=1).body["commit"]["committer"]["date"]
            parse_timestamp(committed)
        except OutageError:
            self._outages += 1
            if self._outages > _OUTAGES_BLAMED_ON_TAGS:
                raise
            return None
        except (RefusalError, KeyError, TypeError, ValueError, AttributeError):
            return None
        return committed

    def _open_milestones(self, path: str) -> list[dict[str, Any]]:
        """The hundred that are due first."""
        had_some = not all(release.released for release in self._context.stored_releases)
        try:
            return self._api.get(f"{path}/milestones", had_some, state="open", per_page=PAGE_SIZE).rows
        except RefusalError as refusal:
            if refusal.status != 404:
                message = f"{refusal} when asked for milestones, so coming releases have no planned day."
                self.warnings.append(DataWarning("no_milestones", f"{message} Check that the token may read them."))
            return []

    def _listed(self, path: str, known: Cursor | None, keep: Callable[[dict[str, Any]], Any], expected: bool) -> Cursor:
        """The whole list. It has no `since`, so a long one is reused while its first page and its length stay."""
        size = PageSize(PAGE_SIZE)
        answer = self._api.page(path, None, size, expected)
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
                answer = self._api.page(path, answer.next_page, size)
            except RefusalError as refusal:
                if refusal.status != 422:
                    raise
                message = f"GitHub lists only the first {len(rows):,} of {path}. Give any missing in release_dates."
                self.warnings.append(DataWarning("releases_cut_off", message))
                break
            # A page that was made smaller may start a little earlier.
            rows += [row for row in map(keep, answer.rows) if row not in rows[-PAGE_SIZE:]]
        return {"rows": rows, "length": length}

    def _published(self, rows: list[dict[str, Any]]) -> list[Release]:
        releases = {release.name: release for row in rows if (release := release_from(row))}
        dated = [row for row in rows if release_from(row) and row["created_at"] and row["published_at"]]
        times = {
            row["tag_name"]: (parse_timestamp(row["created_at"]), parse_timestamp(row["published_at"])) for row in dated
        }
        late = [name for name, own in times.items() if _is_retrospective(*own, times.values())]
        for name in late:
            releases[name] = replace(releases[name], moment=times[name][0])
        if selected := [*filter(self._context.selects, late)]:
            self.warnings.append(
                DataWarning(
                    "published_late",
                    f"Published on GitHub long after the fact, so dated by the commit: {_some(selected)}. "
                    "Set release_dates if that is wrong.",
                )
            )
        return [*releases.values()]


def _some(names: list[str]) -> str:
    return ", ".join(names[:5]) + " and others" * (len(names) > 5)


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
