"""How long a server asks us to wait, and how long we do."""

import math
import random
from datetime import UTC
from email.utils import parsedate_to_datetime

from requests import Response

from bugcurve.connectors.timestamps import parse_timestamp

_LIMIT_WORDS = ("rate limit", "abuse detection")


def backoff(attempt: int, pause: float = 1, asked: float | None = None) -> float:
    """Seconds before the next attempt: never less than `asked`, and growing even if that is 0, as Data Center's is.

    The random part keeps projects that failed together from coming back together.
    """
    growing: float = (pause if asked is None else 1) * 2**attempt
    return max(growing, asked or 0) + random.uniform(0, growing / 4)


def requests_left(response: Response) -> tuple[float, float, float] | None:
    """How many the rate limit still allows, out of how many, and the epoch second at which it resets."""
    left, limit = (_number(response.headers.get(f"X-RateLimit-{name}", "")) for name in ("Remaining", "Limit"))
    reset = epoch_seconds(response.headers.get("X-RateLimit-Reset", ""))
    return None if left is None or limit is None or reset is None else (left, limit, reset)


def is_rate_limited(response: Response) -> bool:
    """GitHub says so with 403 and 422 as well as 429, and its secondary limit may have no header."""
    if response.status_code not in (403, 422):
        return response.status_code == 429
    by_header = response.status_code == 403 and ("Retry-After" in response.headers or _is_spent(response))
    return by_header or any(words in response.text.lower() for words in _LIMIT_WORDS)


def asked_wait(response: Response, now: float) -> float | None:
    """Seconds, given the time `now` on the server's clock."""
    retry_after = response.headers.get("Retry-After", "")
    if (seconds := _number(retry_after)) is not None:
        return max(seconds, 0)
    reset = response.headers.get("X-RateLimit-Reset", "")
    applies = _is_spent(response) or (response.status_code == 429 and "X-RateLimit-Remaining" not in response.headers)
    until = epoch_seconds(retry_after) or (epoch_seconds(reset) if applies else None)
    return None if until is None else max(until - now, 0) + 1


def epoch_seconds(text: str) -> float | None:
    """A header's time: a number (GitHub), ISO 8601 (JIRA Cloud) or an HTTP date."""
    if (number := _number(text)) is not None:
        return number
    for parse in (parsedate_to_datetime, parse_timestamp):
        try:
            parsed = parse(text)
        except ValueError:
            continue
        return parsed.replace(tzinfo=parsed.tzinfo or UTC).timestamp()
    return None


def _is_spent(response: Response) -> bool:
    return response.headers.get("X-RateLimit-Remaining") == "0"


def _number(text: str) -> float | None:
    try:
        number = float(text)
    except ValueError:
        return None
    return number if math.isfinite(number) else None
