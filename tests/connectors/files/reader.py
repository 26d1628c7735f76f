"""Reads files through the connector, as a sync does."""

from dataclasses import dataclass
from zoneinfo import ZoneInfo

from bugcurve.common.progress import silent
from bugcurve.connectors import SyncContext
from bugcurve.connectors.files import FileSettings
from bugcurve.records import Issue, Release, SourceFacts


@dataclass(frozen=True)
class Read:
    issues: list[Issue]
    releases: list[Release]
    facts: SourceFacts

    @property
    def warnings(self):
        return {warning.code: warning.message for warning in self.facts.warnings}

    def each(self, field):
        return [getattr(issue, field) for issue in self.issues]


def context(zone="UTC"):
    return SyncContext(ZoneInfo(zone), lambda name: True, silent)


def read(issues, releases=None, zone="UTC", **settings):
    connector = FileSettings(source="file", issues=issues, releases=releases, **settings).connect(context(zone))
    (page,) = connector.pages(None)
    return Read([*page.issues], connector.releases(), connector.facts())
