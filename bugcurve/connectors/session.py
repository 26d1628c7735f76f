"""Where connectors written for version 0.1 import the session from. It lives in `live/session.py`."""

from bugcurve.connectors.live.session import RefusalError, TrackerSession

__all__ = ["RefusalError", "TrackerSession"]
