"""One sync with a GitHub repository."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any, ClassVar

from bugcurve.connectors.base import Connector, Cursor, EventPage, Page, StaleCursorError, SyncContext
from bugcurve.connectors.github.api import PAGE_SIZE, GitHubApi, NextPage
from bugcurve.connectors.github.events import EventReader
from bugcurve.connectors.github.payloads import issue_from
from bugcurve.connectors.github.releases import ReleaseFinder
from bugcurve.connectors.live import LiveSettings
from bugcurve.connectors.live.listing import Batch, Listing, Row, milliseconds
from bugcurve.connectors.live.page_size import PageSize
from bugcurve.connectors.live.scan import Scan
from bugcurve.connectors.live.session import RefusalError
from bugcurve.connectors.live.tokens import with_its_token
from bugcurve.connectors.timestamps import parse_timestamp
from bugcurve.errors import RunError
from bugcurve.records import DataWarning, Release, SourceFacts

_EARLIEST_SINCE = milliseconds(datetime(1971, 1, 1, tzinfo=UTC))  # from the epoch, GitHub lists nothing
_NIGHTLY_REQUESTS = 10
_EVENT_PAGES_WITHOUT_TOKEN = 15  # a night, out of 60 requests


class GitHubConnector(Connector):
    def __init__(self, settings: LiveSettings, repo: str, context: SyncContext) -> None:
        self._settings, withheld = with_its_token(settings, context)
        self._repo, self._is_first = repo, settings.identity() not in context.earlier_logins
        self._repository: dict[str, Any] = {}
        self._api = GitHubApi(self._settings, context.progress)
        if context.can_wait:
            self._api.session.reserve = _NIGHTLY_REQUESTS * sum(
                each.realm == settings.realm for each in settings.neighbours
            )
        self._finder = ReleaseFinder(self._api, context)
        self._warnings = [*withheld, *self._api.session.warnings()]

    def pages(self, cursor: Cursor | None) -> Iterator[Page]:
        with self._api.session.explaining():
            repository = self._repository = self._look_up()
            if cursor and cursor["repository"] != repository["id"]:
                raise StaleCursorError(f"{self._repo} is now the name of another repository")
            path = self._path()
            cursor = cursor or {"repository": repository["id"], "issues": None, "releases": {}}
            # A first sync has the least requests to spare, and retires nothing.
            issues = _Issues(self._api, path, repository.get("open_issues_count", 0) if self._is_first else None)
            try:
                for page in Scan(issues, cursor["issues"], self._api.session).pages():
                    cursor = cursor | {"issues": page.cursor}
                    yield replace(page, cursor=cursor)
            except RefusalError as refusal:
                if refusal.status == 410:
                    raise self._issues_disabled() from None
                raise
            # With the cursor, so that a rate limit among the lookups does not undo those already made.
            for found in self._finder.search(path, cursor["releases"]):
                yield Page((), cursor | {"releases": found})

    def releases(self) -> list[Release]:
        return self._finder.releases

    def facts(self) -> SourceFacts:
        product = self._repository.get("name") or self._repo.partition("/")[2]
        warnings = (*self._warnings, *self._finder.warnings)
        return SourceFacts(
            names_versions=False,
            labels_declare_bugs=True,
            product=product,
            warnings=warnings,
            logged_in=bool(self._settings.token()),
        )

    def events(self, cursor: Cursor | None, old: bool) -> Iterator[EventPage]:
        with self._api.session.explaining():
            self._repository = self._repository or self._look_up()
            reader = EventReader(self._api, self._path())
            is_first = cursor is None or cursor["repository"] != self._repository["id"]
            if cursor is None or is_first:
                cursor = reader.starting_now() | {"repository": self._repository["id"]}
                yield EventPage((), cursor)
            if old:
                yield from reader.old(cursor)
            elif not is_first:
                yield from reader.new(cursor, None if self._settings.token() else _EVENT_PAGES_WITHOUT_TOKEN)

    def close(self) -> None:
        self._api.session.close()

    def _path(self) -> str:
        return f"/repos/{self._repository.get('full_name') or self._repo}"

    def _look_up(self) -> dict[str, Any]:
        repo = self._repo
        try:
            repository: dict[str, Any] = self._api.get(f"/repos/{repo}").body
        except RefusalError as refusal:
            if refusal.status != 404:
                raise
            keys = "repo and api_url" if "api_url" in self._settings.model_fields_set else "repo"
            advice = f"Check {keys}, and {self._settings.access_advice()}."
            raise RunError(f"{self._api.session.host} shows no repository {repo}. {advice}") from None
        if repository.get("has_issues") is False:
            raise self._issues_disabled()
        if (name := repository.get("full_name") or repo).lower() != repo.lower():
            self._warnings.append(DataWarning("renamed", f'{repo} is now {name}. Set repo = "{name}".'))
        if repository.get("archived"):
            message = f"{name} is archived and takes no reports, so its silence says nothing. Point repo at its heir."
            self._warnings.append(DataWarning("archived", message))
        return repository

    def _issues_disabled(self) -> RunError:
        return RunError(
            f"Issues are turned off in {self._repo}, as in most forks and mirrors. "
            "Point the project at the tracker where its bugs are reported."
        )


class _Issues(Listing):
    slack: ClassVar[int] = 1000  # GitHub does not say whether `since` includes its own second

    def __init__(self, api: GitHubApi, repository_path: str, open_rows: int | None) -> None:
        """Given the repository's count of `open_rows`, an end is believed once that many have come."""
        self._api = api
        self._path = f"{repository_path}/issues"
        self._size = PageSize(PAGE_SIZE)
        self._open_rows, self._open_seen = open_rows, set[int]()

    @property
    def end_is_vouched_for(self) -> bool:
        return self._open_rows is not None and len(self._open_seen) >= self._open_rows

    def read(self, since: int, hop: NextPage | None = None) -> Batch:
        second = datetime.fromtimestamp((max(since, 1) - 1) // 1000, UTC)
        window = {"since": f"{second:%Y-%m-%dT%H:%M:%SZ}"} if since > _EARLIEST_SINCE else {}
        answer = self._api.page(
            self._path, hop, self._size, False, state="all", sort="updated", direction="asc", **window
        )
        self._open_seen.update(row["id"] for row in answer.rows if row.get("state") == "open")
        return Batch([*map(_row, answer.rows)], answer.next_page, full=len(answer.rows) == answer.size)

    def newest(self, counted: bool) -> tuple[Row | None, int | None]:
        # A server that pages by number, which a deletion can shift, also names its last page: here, the count.
        answer = self._api.get(self._path, state="all", sort="updated", direction="desc", per_page=1)
        return next(map(_row, answer.rows), None), answer.last_page


def _row(row: dict[str, Any]) -> Row:
    return Row(str(row["id"]), milliseconds(parse_timestamp(row["updated_at"])), issue_from(row))
