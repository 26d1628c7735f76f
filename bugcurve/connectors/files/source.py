"""The `file` source: its config keys and its connector."""

import csv
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from typing import Annotated, ClassVar

from pydantic import BeforeValidator, Field

from bugcurve.connectors.base import Connector, Cursor, Page, SourceSettings, SyncContext
from bugcurve.records import Issue, Release, SourceFacts
from bugcurve.settings import ConfigPath, Name


class FileSettings(SourceSettings):
    live: ClassVar[bool] = False

    issues: Annotated[tuple[ConfigPath, ...], BeforeValidator(lambda v: v if isinstance(v, list | tuple) else [v])]
    releases: ConfigPath | None = None
    observed_until: date | None = None
    columns: dict[str, Name] = Field(default_factory=dict)
    date_format: Name | None = None
    encoding: Name | None = None

    def identity(self) -> str:
        return "file"

    def connect(self, context: SyncContext) -> Connector:
        return FileConnector(self, context)


class FileConnector(Connector):
    def __init__(self, settings: FileSettings, context: SyncContext) -> None:
        self._zone = context.zone
        rows = [row for path in settings.issues for row in csv.DictReader(path.read_text("utf-8").splitlines())]
        self._issues = [self._issue(row) for row in rows if row.get("is_pull_request") != "true"]
        listed = csv.DictReader(settings.releases.read_text("utf-8").splitlines()) if settings.releases else ()
        self._releases = [self._release(row) for row in listed]
        newest = max((issue.created for issue in self._issues), default=None)
        self._facts = SourceFacts(
            names_versions=any(issue.affects_versions for issue in self._issues),
            labels_declare_bugs=any("number" in row for row in rows),
            lists_releases=settings.releases is not None,
            observed_until=settings.observed_until or (newest.astimezone(self._zone).date() if newest else None),
        )

    def _moment(self, text: str) -> datetime:
        moment = datetime.fromisoformat(text)
        return moment if moment.tzinfo else moment.replace(tzinfo=self._zone)

    def _issue(self, given: dict[str, str]) -> Issue:
        same = {"number": "key", "state": "status", "state_reason": "resolution", "closed_at": "resolved"}
        row = {same.get(name, name.removesuffix("_at")): text for name, text in given.items()}
        closed = row["resolved"] or (row["updated"] if row["status"].lower() in ("closed", "resolved") else "")
        lists = ("labels", "affects_versions", "fix_versions", "components")
        return Issue(
            id=row["key"],
            key=row["key"],
            created=self._moment(row["created"]),
            updated=self._moment(row["updated"]) if row["updated"] else None,
            closed=self._moment(closed) if closed else None,
            title=row.get("summary", ""),
            **{name: row.get(name, "") for name in ("type", "status", "resolution", "priority", "milestone")},
            **{name: tuple(filter(None, row.get(name, "").split(";"))) for name in lists},
        )

    def _release(self, row: dict[str, str]) -> Release:
        when = row.get("release_date") or row.get("published_at") or ""
        return Release(
            name=row.get("name") or row["tag"],
            released=row.get("released") != "false",
            day=date.fromisoformat(when) if len(when) == 10 else None,
            moment=self._moment(when) if len(when) > 10 else None,
        )

    def pages(self, cursor: Cursor | None) -> Iterator[Page]:
        yield Page(self._issues, {}, len(self._issues))

    def releases(self, stored: Sequence[Release]) -> list[Release]:
        return self._releases

    def facts(self) -> SourceFacts:
        return self._facts
