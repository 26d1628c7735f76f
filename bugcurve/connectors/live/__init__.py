"""What the live trackers share: their config keys, HTTP with retries, and a scan that leaves no gap."""

from bugcurve.connectors.live.settings import BaseUrl, Group, LiveSettings

__all__ = ["BaseUrl", "Group", "LiveSettings"]
