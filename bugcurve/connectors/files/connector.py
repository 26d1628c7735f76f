"""A project's files, read whole and checked before anything is handed on."""

import hashlib
import re
from collections.abc import Collection, Iterator, Sequence
from datetime import date, datetime, timedelta
from heapq import nlargest
from operator import attrgetter
from pathlib import Path

from bugcurve.connectors.base import Connector, Cursor, Page, SyncContext
from bugcurve.connectors.files.formats.detect import open_file
from bugcurve.connectors.files.formats.encoding import read_bytes
from bugcurve.connectors.files.formats.headers import same_header, shown_headers
from bugcurve.connectors.files.formats.table import Table
from bugcurve.connectors.files.issues.changes import with_changes
from bugcurve.connectors.files.issues.columns import DATE_FIELDS, IssueLayout
from bugcurve.connectors.files.issues.merging import merged, note_gaps
from bugcurve.connectors.files.issues.releases import read_releases
from bugcurve.connectors.files.issues.rows import IssueFile, table_issues
from bugcurve.connectors.files.reading import Reading, listed, quoted
from bugcurve.connectors.files.settings import FileKeys
from bugcurve.connectors.files.values.dates import DateColumns
from bugcurve.errors import InputError, did_you_mean
from bugcurve.records import Release, SourceFacts

_FIRST_ISSUE_WITHIN = timedelta(days=180)
_SUSPICIOUS_SILENCE = timedelta(days=365)
_opened = attrgetter("created")


class FileSettings(FileKeys):
    def identity(self) -> str:
        """The same for all files: each sync reads them whole, so nothing stored is tied to a path."""
        return "file"

    def fingerprint(self, context: SyncContext) -> str:
        digest = hashlib.sha256(ascii((context.zone, self)).encode())
        for path in filter(None, [*self.issue_paths(), self.releases, self.changes]):
            digest.update(ascii(path.name).encode() + hashlib.sha256(read_bytes(path)).digest())
        return digest.hexdigest()

    def connect(self, context: SyncContext) -> Connector:
        return FileConnector(self, context)


class FileConnector(Connector):
    def __init__(self, settings: FileKeys, context: SyncContext) -> None:
        self._settings, self._context = settings, context
        self._reading = reading = Reading(
            encoding=settings.encoding, date_format=settings.date_format, skip_bad_rows=settings.skip_bad_rows
        )
        self._releases, release_headers = (
            read_releases(settings.releases, settings.columns, reading) if settings.releases else ([], ())
        )
        files = self._issue_files(settings.issue_paths())
        self._issues = merged(files, reading)
        if settings.changes and self._issues:
            names = [release.name for release in self._releases]
            self._issues = with_changes(self._issues, settings.changes, reading, context.zone, names)
        self._refuse_missing_columns([*release_headers, *(header for file in files for header in file.headers)])
        reading.refuse_bad_rows(none_left=not self._issues)
        if not self._issues:
            raise InputError(f"There are no issues in {listed(str(file.path) for file in files)}. Export them again.")
        if not settings.releases:
            self._releases = [*{release.name: release for file in files for release in file.releases}.values()]
        observed_until = self._observed_until()
        note_gaps(files, self._issues, reading, observed_until, context.zone)
        versions = {version for issue in self._issues for version in issue.affects_versions}
        self._note_versions(versions, files)
        if not settings.releases and not self._releases:
            self._estimate_releases(observed_until)
        repository = re.search(r"/([^/]+)/issues/\d+$", self._issues[0].url)
        self._facts = SourceFacts(
            names_versions=bool(versions),
            labels_declare_bugs=any(file.labels_declare_bugs for file in files if file.issues),
            lists_releases=bool(self._releases),
            observed_until=observed_until,
            last_day_is_assumed=settings.observed_until is None,
            observed_from=self._observed_from(),
            product=repository[1] if repository else "",
            history_from=date.min if settings.changes or all(file.has_history for file in files) else None,
            warnings=reading.warnings(),
        )

    def pages(self, cursor: Cursor | None) -> Iterator[Page]:
        yield Page(self._issues, {}, len(self._issues))

    def releases(self) -> list[Release]:
        return self._releases

    def facts(self) -> SourceFacts:
        return self._facts

    def _issue_files(self, paths: Sequence[Path]) -> list[IssueFile]:
        settings, layout = self._settings, IssueLayout(self._settings.columns)
        opened: list[IssueFile | Table] = []
        last_pages: set[bool] = set()
        for path in paths:
            content = open_file(path, layout, self._reading, settings.sheet)
            if isinstance(content, Table):
                opened.append(content)
            else:
                from bugcurve.connectors.files.issues.api_pages import api_issues  # slow to import

                opened.append(api_issues(content) or content.table(layout))
                last_pages |= content.last_pages
            if len(paths) > 1:
                self._context.progress("Files read", len(opened), len(paths))
        if last_pages == {False}:
            self._reading.note("incomplete_export", "The saved pages lack the search's last one. Save the rest too.")
        dates = {}
        for table in (file for file in opened if isinstance(file, Table)):
            layout.complete(table)
            dates[table.path] = DateColumns(table, DATE_FIELDS)
        statuses = dict.fromkeys(settings.open_statuses, False) | dict.fromkeys(settings.closed_statuses, True)
        given = self._context.zone, [release.name for release in self._releases], statuses
        return [file if isinstance(file, IssueFile) else table_issues(file, dates, *given) for file in opened]

    def _refuse_missing_columns(self, headers: Sequence[str]) -> None:
        """One file may lack a column, since JIRA leaves out a list that none of its rows fills."""
        for field, wanted in self._settings.columns.items():
            if wanted and not any(same_header(wanted, header) for header in headers):
                hint = did_you_mean(wanted, headers) or f" The columns are {shown_headers(headers)}."
                raise InputError(f"columns.{field} is {wanted!r}, but no file has such a column.{hint}")

    def _note_versions(self, versions: Collection[str], files: Sequence[IssueFile]) -> None:
        if not versions and not all(file.from_github for file in files):
            self._reading.note(
                "no_affected_versions",
                "No issue names an affected version, so bugs are counted by window: from one release's day to the "
                "next. To count by version, export Affects Version/s, or give --column affects_versions=HEADER.",
            )
        unlisted = sorted({*versions} - {release.name for release in self._releases})
        if unlisted and self._settings.releases and self._releases:
            message = f"lacks versions that issues name, so they count as unreleased: {listed(map(quoted, unlisted))}."
            self._reading.note("unlisted_versions", message, self._settings.releases)

    def _estimate_releases(self, last_day: date) -> None:
        from bugcurve.defects.estimated_dates import estimated_releases  # slow to import

        found = estimated_releases(self._issues, last_day, self._context.zone)
        if any(release.estimated for release in found) or any(issue.affects_versions for issue in self._issues):
            self._releases = found
            coming = listed([quoted(release.name) for release in reversed(self._releases) if not release.released], 5)
            message = "The export has no release dates, so any that you have not given are estimated from its issues. "
            message += f"These seem not to have shipped: {coming}. " * bool(coming)
            fix = "Correct one with --release-date NAME=DATE (release_dates), or give them all with --releases FILE."
            self._reading.note("estimated_dates", message + fix)

    def _observed_from(self) -> date | None:
        """None if the export starts with issue 1, soon enough after the first release for nothing to be missing."""
        zone, first = self._context.zone, min(self._issues, key=_opened)
        day = first.created.astimezone(zone).date()
        is_older = any((release.day_in(zone) or day) < day - _FIRST_ISSUE_WITHIN for release in self._releases)
        return day if is_older or not re.search(r"(?<![\d:])0*[01]$", first.key) else None

    def _observed_until(self) -> date:
        zone, given = self._context.zone, self._settings.observed_until
        if given and given > datetime.now(zone).date() + timedelta(days=1):
            raise InputError(f"observed_until is {given}, which is in the future. Set it to the day of the export.")
        if given:
            return given
        newest, *others = nlargest(2, self._issues, key=_opened)
        day = newest.created.astimezone(zone).date()
        if others and newest.created - others[0].created > _SUSPICIOUS_SILENCE:
            self._reading.note(
                "late_last_issue",
                f"Observation ends on {day}, when {quoted(newest.key)} was opened, over a year after any other "
                "issue. If that date is a slip, the silence before it is not real: correct it, or set observed_until.",
            )
        return day
