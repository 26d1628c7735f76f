"""One sync with a JIRA project."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any
from urllib.parse import quote

from bugcurve.connectors.base import Connector, Cursor, Page, StaleCursorError, SyncContext
from bugcurve.connectors.jira.client import Client, log_in, rejection
from bugcurve.connectors.jira.history import Changelogs
from bugcurve.connectors.jira.language import ask_for_english, translations
from bugcurve.connectors.jira.payloads import release_from
from bugcurve.connectors.jira.search import CloudSearch, ServerSearch
from bugcurve.connectors.live import LiveSettings
from bugcurve.connectors.live.scan import Scan
from bugcurve.connectors.live.session import RefusalError, TrackerSession
from bugcurve.connectors.live.tokens import with_its_token
from bugcurve.errors import RunError
from bugcurve.records import DataWarning, Release, SourceFacts

_RATE_LIMIT_PAUSE = 2


class JiraConnector(Connector):
    def __init__(self, settings: LiveSettings, key: str, context: SyncContext) -> None:
        self._settings, withheld = with_its_token(settings, context)
        self._key, self._context = key, context
        self._session = TrackerSession(settings.server, self._settings, context.progress, _RATE_LIMIT_PAUSE)
        self._warnings = [*withheld, *self._session.warnings()]
        self._releases: list[Release] = []
        self._cursor: Cursor = {}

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
        return SourceFacts(
            names_versions=True,
            labels_declare_bugs=False,
            history_from=date.min if self._cursor["whole_history"] else None,
            translations=tuple((own, english) for own, english in self._cursor["language"]["translations"] or ()),
            warnings=tuple(self._warnings),
            logged_in=bool(self._settings.token()),
        )

    def close(self) -> None:
        self._session.close()

    def _pages(self, cursor: Cursor | None) -> Iterator[Page]:
        ask_for_english(self._session)
        client, site = log_in(self._settings, self._session)
        project = self._project(client)
        versions = self._versions(client, project["key"])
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
        cursor = cursor or {"issues": None, "whole_history": True}
        known["language"] = self._choose_language(client, cursor.get("language"))
        names = known["names"] = cursor.get("names", {}) | {"version": {**known["versions"]}}
        changelogs = Changelogs(client, self._settings.history)
        kind = CloudSearch if client.deploymentType == "Cloud" else ServerSearch
        search = kind(client, self._session, project["key"], site, changelogs, names)
        for page in Scan(search, cursor["issues"], self._session).pages():
            whole = changelogs.whole and cursor.get("whole_history", False)
            self._cursor = known | {"issues": page.cursor, "whole_history": whole}
            yield replace(page, cursor=self._cursor, lacks_changes=self._settings.history and not changelogs.whole)
        if changelogs.refusal:
            message = (
                f"{self._session.host} does not give every changelog ({changelogs.refusal}), so past days are known "
                "only as far as syncs saw them. Set history = false to stop asking."
            )
            self._warnings.append(DataWarning("history_refused", message))

    def _versions(self, client: Client, key: str) -> list[dict[str, Any]]:
        return self._session.confirmed(
            lambda: [version.raw for version in client.project_versions(quote(key, safe=""))],
            lambda versions: not versions and bool(self._context.stored_releases),
        )

    def _choose_language(self, client: Client, known: Cursor | None) -> Cursor:
        """English, unless the config may name translated values and their English cannot be found out."""
        fields = [*self._context.named_fields]
        if known is None or known["fields"] != fields:
            known = {"fields": fields, "translations": translations(client, self._session, fields)}
        ask_for_english(self._session, known["translations"] is not None)
        return known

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
            self._warnings.append(
                DataWarning("renamed", f'{key} is now {project["key"]}. Set key = "{project["key"]}".')
            )
        if project.get("archived"):
            message = f"{key} is archived and takes no reports, so its silence says nothing. Point key at its heir."
            self._warnings.append(DataWarning("archived", message))
        return project
