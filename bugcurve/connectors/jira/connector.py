"""One sync with a JIRA project."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from urllib.parse import quote

from bugcurve.connectors.base import Connector, Cursor, Page, StaleCursorError, SyncContext
from bugcurve.connectors.jira.client import Client, log_in, rejection
from bugcurve.connectors.jira.payloads import release_from
from bugcurve.connectors.jira.search import CloudSearch, ServerSearch
from bugcurve.connectors.live import LiveSettings
from bugcurve.connectors.live.scan import Scan
from bugcurve.connectors.live.session import RefusalError, TrackerSession
from bugcurve.errors import RunError
from bugcurve.records import Notice, Release, SourceFacts

_RATE_LIMIT_PAUSE = 2


class JiraConnector(Connector):
    def __init__(self, settings: LiveSettings, key: str, context: SyncContext) -> None:
        self._settings, self._key = settings, key
        self._session = TrackerSession(settings.server, settings, context.progress, _RATE_LIMIT_PAUSE)
        self._notices = self._session.notices()
        self._releases: list[Release] = []

    def pages(self, cursor: Cursor | None) -> Iterator[Page]:
        with self._session.explaining():
            try:
                yield from self._pages(cursor)
            except RefusalError as refusal:
                if refusal.status == 401:
                    raise rejection(self._settings, refusal) from None
                raise

    def releases(self) -> list[Release]:
        return self._releases

    def facts(self) -> SourceFacts:
        return SourceFacts(names_versions=True, labels_declare_bugs=False, notices=tuple(self._notices))

    def close(self) -> None:
        self._session.close()

    def _pages(self, cursor: Cursor | None) -> Iterator[Page]:
        client, site = log_in(self._settings, self._session)
        project = self._project(client)
        versions = [version.raw for version in client.project_versions(quote(project["key"], safe=""))]
        self._releases = [*map(release_from, versions)]
        known: Cursor = {
            "project": [project.get("id"), project["key"]],
            "versions": {str(version.get("id", version["name"])): version["name"] for version in versions},
        }
        # These change what issues say without changing when they were updated.
        if cursor and cursor["project"] != known["project"]:
            raise StaleCursorError("the project has another key or id")
        if cursor and not cursor["versions"].items() <= known["versions"].items():
            raise StaleCursorError("a version was renamed, merged or deleted")
        search = (CloudSearch if client.deploymentType == "Cloud" else ServerSearch)(client, project["key"], site)
        for page in Scan(search, cursor["issues"] if cursor else None, self._session.now).pages():
            yield replace(page, cursor=known | {"issues": page.cursor})

    def _project(self, client: Client) -> dict[str, Any]:
        """Asked for first, since Cloud answers a search in a hidden project with an empty list."""
        key = self._key
        try:
            project: dict[str, Any] = client.project(quote(key, safe="")).raw
        except RefusalError as refusal:
            if refusal.status != 404:
                raise
            raise RunError(
                f"{self._session.host} shows no project {key}. Check key (it is ZOOKEEPER for ZOOKEEPER-123), "
                f"and {self._settings.access_advice()}."
            ) from None
        if project["key"].upper() != key and not key.isdigit():
            self._notices.append(Notice("renamed", f'{key} is now {project["key"]}. Set key = "{project["key"]}".'))
        if project.get("archived"):
            message = f"{key} is archived and takes no reports, so its silence says nothing. Point key at its heir."
            self._notices.append(Notice("archived", message))
        return project
