"""What the live trackers share: their config keys, HTTP with retries, and a scan that leaves no gap."""

from bugcurve.connectors.live.settings import BaseUrl, LiveSettings, note_shared_tokens

__all__ = ["BaseUrl", "LiveSettings", "note_shared_tokens"]
