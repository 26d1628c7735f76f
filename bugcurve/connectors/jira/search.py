"""A project's issues in order of update, from Server's `/search` or Cloud's `/search/jql`."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from bugcurve.connectors.jira.changelog import note_names
from bugcurve.connectors.jira.client import Client
from bugcurve.connectors.jira.history import Changelogs
from bugcurve.connectors.jira.payloads import issue_from
from bugcurve.connectors.live.listing import MINUTE, Batch, Listing, Row, milliseconds
from bugcurve.connectors.live.page_size import PageSize
from bugcurve.connectors.live.session import OutageError, RefusalError, TrackerSession
from bugcurve.connectors.timestamps import parse_timestamp
from bugcurve.errors import RunError, TransientError

_FIELDS = (
    "summary,issuetype,status,resolution,priority,created,updated,resolutiondate,labels,versions,fixVersions,components"
)
_PAGE_SIZE = 1_000  # servers send fewer without saying so
_RESULT_WINDOW = 10_000  # past it, Data Center fails or finds nothing
_KEYS_TO_TRY = 5
_OLDEST_FIRST = "updated ASC, key ASC"


def jql_text(value: str) -> str:
    """Quoted, since even a plain key can be a reserved word."""
    return '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'


class _Search(Listing, ABC):
    def __init__(
        self,
        client: Client,
        session: TrackerSession,
        key: str,
        site: str,
        changelogs: Changelogs,
        names: dict[str, dict[str, str]],
    ) -> None:
        """`names` grows by those that the issues show."""
        self._client, self._session, self._changelogs = client, session, changelogs
        self._project = f"project = {jql_text(key)}"
        self._site, self._names = site, names
        self._size = PageSize(_PAGE_SIZE)

    @abstractmethod
    def _search(self, jql: str, size: int, place: Any = None, expand: str | None = None) -> dict[str, Any]: ...

    def _page(self, jql: str, place: Any = None, most: int = _PAGE_SIZE) -> dict[str, Any]:
        def read(size: int) -> dict[str, Any]:
            return self._changelogs.searched(lambda expand: self._search(jql, min(size, most), place, expand))

        return self._session.sized(self._size, read)

    def _updated_since(self, since: int) -> str:
        # A bare number is epoch milliseconds. A quoted date would be read in the account's time zone.
        return f"{self._project} AND updated >= {since}" if since > 0 else self._project

    def _rows(self, answer: dict[str, Any]) -> list[Row]:
        for row in answer["issues"]:
            note_names(self._names, row["fields"])
        return [
            Row(
                str(row["id"]),
                milliseconds(parse_timestamp(row["fields"]["updated"])),
                issue_from(row, self._site, self._names),
            )
            for row in answer["issues"]
        ]


class CloudSearch(_Search):
    def read(self, since: int, hop: str | None = None) -> Batch:
        answer = self._page(f"{self._updated_since(since)} ORDER BY {_OLDEST_FIRST}", hop)
        token = answer.get("nextPageToken") or None
        if answer.get("warnings") or (token is None and answer.get("isLast") is False):
            raise TransientError("JIRA says that its answer to a search is incomplete. Sync again later.")
        return Batch(self._rows(answer), None if answer.get("isLast") else token)

    def newest(self, counted: bool) -> tuple[Row | None, int | None]:
        rows = self._rows(self._search(f"{self._project} ORDER BY updated DESC, key DESC", 1))
        try:
            count = self._client.approximate_issue_count(self._project) if counted else None
        except RefusalError:
            count = None  # it is a POST, which a read-only gateway may refuse
        return next(iter(rows), None), count

    def _search(self, jql: str, size: int, place: str | None = None, expand: str | None = None) -> dict[str, Any]:
        fields = [f"{_FIELDS},statuscategorychangedate"]
        answer: dict[str, Any] = self._client.enhanced_search_issues(jql, place, size, fields, expand, json_result=True)
        return answer


@dataclass(frozen=True)
class _Offset:
    since: int
    start: int = 0
    size: int = _PAGE_SIZE  # the most that the server sends
    previous: tuple[Row, ...] = ()
    tied: int = 0  # how many of the rows so far share the last one's time


@dataclass(frozen=True)
class _Sweep:
    """The rows updated from `since` up to `before`, by key: the way through more equal times than the window holds."""

    since: int
    before: int
    previous: tuple[Row, ...]
    confirming: bool = False  # the last page said that nothing follows


class ServerSearch(_Search):
    def read(self, since: int, hop: _Offset | _Sweep | None = None) -> Batch:
        return self._swept(hop) if isinstance(hop, _Sweep) else self._at_offset(hop or _Offset(since))

    def newest(self, counted: bool) -> tuple[Row | None, int | None]:
        answer = self._search(f"{self._project} ORDER BY updated DESC, key DESC", size=1)
        return next(iter(self._rows(answer)), None), answer["total"]

    def _at_offset(self, at: _Offset) -> Batch:
        if at.start + at.size > _RESULT_WINDOW:
            return self._past_the_window(at)
        try:
            answer = self._page(f"{self._updated_since(at.since)} ORDER BY {_OLDEST_FIRST}", at.start, at.size)
        except OutageError:
            if not at.start:
                raise
            return self._past_the_window(at)  # this server's may be smaller
        rows = self._rows(answer)
        remaining = max(answer["total"] - at.start - len(rows), 0)
        if at.start and not rows:
            return self._past_the_window(at)  # the last page promised more, whatever total this one gives
        if remaining and not rows:
            raise TransientError("JIRA counts issues but lists none, as it does while reindexing. Sync again later.")
        sent = answer.get("maxResults") or at.size
        size = sent if sent < answer["asked"] else at.size
        tied = sum(row.updated == rows[-1].updated for row in rows)
        if rows and at.previous and at.previous[-1].updated == rows[-1].updated:
            tied += at.tied
        following = _Offset(at.since, at.start + len(rows), size, tuple(rows[-_KEYS_TO_TRY:]), tied)
        return Batch(rows, following if remaining else None, remaining)

    def _past_the_window(self, at: _Offset) -> Batch:
        last = min(row.updated for row in at.previous)
        if last > at.since and at.tied < min(at.start, _PAGE_SIZE):
            return self._at_offset(_Offset(last))  # few enough to read again, which asks less of the server
        if last >= at.since:
            return self._swept(_Sweep(last, last + 1, tuple(row for row in at.previous if row.updated == last)))
        minute = last - last % MINUTE  # the server rounds the times in a query
        return self._swept(_Sweep(minute, minute + MINUTE, ()))

    def _swept(self, sweep: _Sweep) -> Batch:
        span = f"{self._updated_since(sweep.since)} AND updated < {sweep.before}"
        # JIRA compares only with the key of an issue that is still in the project, so one that has gone finds nothing.
        starts = [f" AND key >= {jql_text(row.issue.key)}" for row in reversed(sweep.previous) if row.issue]
        answer: dict[str, Any] = {"issues": [], "total": 0}
        for start in starts or [""]:
            try:
                answer = self._page(f"{span}{start} ORDER BY key ASC")
            except RefusalError as refusal:
                if refusal.status != 400 or not start:
                    raise
            if answer["issues"]:
                break
        rows = self._rows(answer)
        if not rows and starts:
            return self._swept(_Sweep(sweep.since, sweep.before, ()))
        more = len(rows) < answer["total"]
        if sweep.confirming and not more and {row.id for row in rows} <= {row.id for row in sweep.previous}:
            return Batch(rows, _Offset(sweep.before), by_update=False)
        return Batch(rows, _Sweep(sweep.since, sweep.before, tuple(rows[-_KEYS_TO_TRY:]), not more), by_update=False)

    def _search(self, jql: str, size: int, place: int | None = None, expand: str | None = None) -> dict[str, Any]:
        start = place or 0
        answer = self._client.search_issues(jql, start, size, fields=[_FIELDS], expand=expand, json_result=True)
        if answer.get("startAt", start) != start:
            raise RunError(
                "JIRA sent another page than the one asked for. Check for a cache or a proxy in front of it."
            )
        return answer | {"asked": size}
