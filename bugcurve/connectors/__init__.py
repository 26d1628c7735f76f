"""Sources of issues and releases. The only place with HTTP."""

from pkgutil import resolve_name

from bugcurve.connectors.base import (
    Connector,
    Cursor,
    EventPage,
    Page,
    RateLimitError,
    SourceSettings,
    StaleCursorError,
    SyncContext,
)

__all__ = [
    "SOURCES",
    "Connector",
    "Cursor",
    "EventPage",
    "Page",
    "RateLimitError",
    "SourceSettings",
    "StaleCursorError",
    "SyncContext",
    "settings_class",
]

# Named rather than imported, so that a project loads only the client library it uses.
SOURCES = {
    "file": "bugcurve.connectors.files:FileSettings",
    "github": "bugcurve.connectors.github:GitHubSettings",
    "jira": "bugcurve.connectors.jira:JiraSettings",
}


def settings_class(source: str) -> type[SourceSettings]:
    found: type[SourceSettings] = resolve_name(SOURCES[source])
    return found
