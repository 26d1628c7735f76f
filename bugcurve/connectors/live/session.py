"""The HTTP session under both client libraries.

Their own retries differ, ignore some limits, wait without bound and quote headers in errors, so neither is used.
"""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache
from time import sleep
from typing import Any, TypeVar
from urllib.parse import urljoin, urlsplit

import requests
from requests.exceptions import ChunkedEncodingError, ContentDecodingError, ProxyError, ReadTimeout, SSLError, Timeout
from requests.utils import get_environ_proxies

from bugcurve.common.progress import Progress
from bugcurve.common.version import __version__
from bugcurve.connectors.base import RateLimitError
from bugcurve.connectors.live.page_size import PageSize
from bugcurve.connectors.live.settings import LiveSettings
from bugcurve.connectors.live.waits import asked_wait, backoff, epoch_seconds, is_rate_limited, requests_left
from bugcurve.errors import BugcurveError, RunError, TransientError
from bugcurve.records import DataWarning

USER_AGENT = f"bugcurve/{__version__}"

_ATTEMPTS = 5
_ATTEMPTS_WHEN_LIMITED = 10
_ATTEMPTS_WHEN_SILENT = 3  # each has already cost a whole time-out
_CONFIRMATIONS = 3
_GATEWAY_TIMEOUTS = (502, 504, 524)
_CONNECT_SECONDS = 15
_MAX_REDIRECTS = 5
_CA_VARIABLES = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE")
_LOOPBACK = ("localhost", "127.0.0.1", "::1")

T = TypeVar("T")


class RefusalError(Exception):
    """An answer that asking again will not change. The connector knows what it means for the user."""

    def __init__(self, status: int, description: str) -> None:
        super().__init__(description)
        self.status = status


class RedirectError(RunError):
    """The server sends us to another host, which may be its login page."""


class _PageTooSlowError(Exception):
    pass


class OutageError(TransientError):
    """The server answered every attempt with 500, which is also how it refuses some queries."""


@dataclass
class _SetbackError(Exception):
    """A failure worth another attempt: after `asked` seconds, or else a pause that doubles from `pause`."""

    cause: str
    advice: str = ""
    attempts: int = _ATTEMPTS
    pause: float = 1
    asked: float | None = None
    final: type[TransientError] = TransientError
    too_slow: bool = False  # a smaller page might have come in time


class TrackerSession(requests.Session):
    """Returns only whole JSON answers, and sends nothing to a host that the caller did not name."""

    def __init__(self, url: str, settings: LiveSettings, progress: Progress, limit_pause: float) -> None:
        """`limit_pause` is the first wait for a rate limit that names no time."""
        super().__init__()
        self.host = urlsplit(url).netloc
        self.secrets = [settings.token()]
        self.check: Callable[[requests.Response], None] = lambda response: None  # may refuse a successful answer
        self.reserve = 0  # requests to leave for other projects under the same rate limit
        # Or requests would log in from ~/.netrc. Proxies and certificates are still taken from the environment.
        self.trust_env = False
        self._proxies_for = cache(get_environ_proxies)
        self.headers.update({"User-Agent": USER_AGENT, "Accept": "application/json"})
        self._url, self._settings, self._progress, self._limit_pause = url, settings, progress, limit_pause
        self._clock_offset = 0.0
        self._allowance: tuple[float, float, float] | None = None
        self._shrinkings: int | None = None  # so far, while a page that can still shrink is being read

    def now(self) -> float:
        """Epoch seconds by the server's clock, which is the one that stamps the issues."""
        return time.time() + self._clock_offset

    def warnings(self) -> list[DataWarning]:
        address = urlsplit(self._url)
        if address.scheme == "https" or address.hostname in _LOOPBACK or not self._settings.token():
            return []
        message = f"{self._settings.token_variable} is sent to {self.host} unencrypted. Use an https:// address."
        return [DataWarning("unencrypted_token", message)]

    def quoted(self, text: object) -> str:
        """A server's or a library's words, short, on one line and without our secrets, which they may echo."""
        words = str(text)
        for value in filter(None, self.secrets):
            words = words.replace(value, "[secret]")
        return " ".join(words.split())[:300].rstrip(".")

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Turns the refusals that have no better explanation, and JSON of the wrong shape, into errors for users."""
        try:
            yield
        except BugcurveError:
            raise
        except RefusalError as refusal:
            raise RunError(f"{refusal}. Check the address, and {self._settings.access_advice()}.") from None
        except (KeyError, IndexError, TypeError, ValueError, AttributeError) as error:
            raise RunError(
                f"{self.host} sent JSON that is not what its API documents ({type(error).__name__}: "
                f"{self.quoted(error)}). Check the address, and that the token may see every field."
            ) from None

    def sized(self, size: PageSize, read: Callable[[int], T]) -> T:
        """`read` asks for so many rows. While that times out, it is called again with fewer."""
        shrinkings = 0
        while True:
            self._shrinkings = shrinkings if size.can_shrink else None
            try:
                page = read(size.rows)
            except _PageTooSlowError:
                size.shrink()
                shrinkings += 1
            else:
                size.note_success()
                return page
            finally:
                self._shrinkings = None

    def confirmed(self, read: Callable[[], T], falls_short: Callable[[T], bool]) -> T:
        """An answer with less in it than was promised is believed only once it has come several times."""
        answer = read()
        for attempt in range(_CONFIRMATIONS):
            if not falls_short(answer):
                break
            if attempt and self._settings.max_wait_seconds:
                self._wait(f"{self.host} listed less than expected", backoff(attempt - 1))
            answer = read()
        return answer

    def request(self, method: str | bytes, url: str | bytes, *arguments: Any, **options: Any) -> requests.Response:
        self._keep_reserve()
        waited, attempt = 0.0, 0
        while True:
            try:
                return self._checked(self._followed(str(method), str(url), options))
            except _SetbackError as setback:
                shrinkings = self._shrinkings if setback.too_slow else None
                wait = backoff(attempt if shrinkings is None else min(shrinkings, 1), setback.pause, setback.asked)
                attempt += 1
                if attempt >= setback.attempts or waited + wait > self._settings.max_wait_seconds:
                    raise self._given_up(setback, attempt) from None
                self._wait(setback.cause, wait)
                if shrinkings is not None:
                    raise _PageTooSlowError from None
            waited += wait

    def _wait(self, cause: str, seconds: float) -> None:
        self._progress(f"{cause}. Trying again in {seconds:,.0f} s.")
        sleep(seconds)

    def _keep_reserve(self) -> None:
        if self.reserve and self._allowance:
            left, limit, reset = self._allowance
            if left <= min(self.reserve, limit / 2) and (wait := reset - self.now()) > self._settings.max_wait_seconds:
                cause = f"{self.host} is close to its rate limit"
                raise self._given_up(_SetbackError(cause, self._limit_advice(), asked=wait, final=RateLimitError), 1)

    def _limit_advice(self) -> str:
        settings = self._settings
        if settings.token():
            return ""
        named = ", named in token_env," if settings.token_env == "" else ""
        return f" A token in {settings.token_variable}{named} has a higher limit.{settings.token_hint}"

    def _given_up(self, setback: _SetbackError, attempts: int) -> TransientError:
        retry_at = datetime.now(UTC) + timedelta(seconds=min(setback.asked, 1e8)) if setback.asked else None
        if retry_at and attempts < setback.attempts:
            detail = (
                f" and asks for a wait of {setback.asked:,.0f} s, until {retry_at:%H:%M} UTC, "
                "which max_wait_seconds does not allow"
            )
        else:
            detail = f" ({attempts} attempts)" if attempts > 1 else ""
        error = setback.final(
            f"{setback.cause}{detail}.{setback.advice} What was fetched is kept, and the next sync goes on from there."
        )
        if isinstance(error, RateLimitError):
            error.retry_at = retry_at
        return error

    def _followed(self, method: str, url: str, options: dict[str, Any]) -> requests.Response:
        for _ in range(_MAX_REDIRECTS + 1):
            response = self._sent(method, url, options)
            if not response.is_redirect:
                return response
            target = urljoin(url, response.headers["Location"])
            if not stays_on_host(url, target):
                raise RedirectError(
                    f"{self.host} redirects to {self.quoted(origin(target))}, where nothing was sent. If the tracker "
                    f"has moved, put its new address in the config. If that is a login page, "
                    f"{self._settings.access_advice()}."
                )
            url, options = target, options | {"params": None}
        raise RefusalError(response.status_code, f"{self.host} redirects in a circle")

    def _sent(self, method: str, url: str, options: dict[str, Any]) -> requests.Response:
        seconds = self._settings.timeout_seconds
        variable = next(filter(os.environ.get, _CA_VARIABLES), None)
        ours: dict[str, Any] = {
            "timeout": (min(seconds, _CONNECT_SECONDS), seconds),
            "allow_redirects": False,
            "verify": os.environ[variable] if variable else True,
            "proxies": self._proxies_for(origin(url)),
        }
        try:
            return super().request(method, url, **options | ours)
        except Timeout as error:
            raise self._timed_out(too_slow=isinstance(error, ReadTimeout)) from None
        except (ChunkedEncodingError, ContentDecodingError):
            raise _SetbackError(f"{self.host} sent an answer that was cut short") from None
        except ProxyError as error:
            cause = f"The proxy did not connect to {self.host} ({self._cause(error)})"
            raise _SetbackError(cause, " Check HTTPS_PROXY and NO_PROXY.") from None
        except requests.ConnectionError as error:
            cause = self._cause(error)
            if cause == "timed out" or "read operation timed out" in cause:  # halfway through the answer
                raise self._timed_out(too_slow=True) from None
            if isinstance(error, SSLError) and "EOF" not in cause:
                raise RunError(
                    f"Cannot make a secure connection to {self.host} ({cause}). "
                    "If a private authority signed its certificate, name that authority's file in REQUESTS_CA_BUNDLE."
                ) from None
            raise _SetbackError(f"Cannot reach {self.host} ({cause})", " Check the address and the network.") from None
        except ValueError as error:
            # Its text may hold a proxy's password.
            problem = type(error).__name__
            raise RunError(f"Cannot ask {self.host} ({problem}). Check the address and HTTPS_PROXY.") from None
        except OSError as error:
            raise RunError(
                f"Cannot ask {self.host}: {self.quoted(error)}. Check {variable or 'the network'}."
            ) from None

    def _timed_out(self, too_slow: bool) -> _SetbackError:
        advice = " If it is only slow, raise timeout_seconds."
        return _SetbackError(f"{self.host} did not answer in time", advice, _ATTEMPTS_WHEN_SILENT, too_slow=too_slow)

    def _cause(self, error: BaseException) -> str:
        while inner := error.__cause__ or error.__context__:
            error = inner
        return self.quoted(getattr(error, "strerror", None) or error)

    def _checked(self, response: requests.Response) -> requests.Response:
        if server_time := epoch_seconds(response.headers.get("Date", "")):
            self._clock_offset = server_time - time.time()
        status = response.status_code
        self._allowance = requests_left(response)
        if is_rate_limited(response):
            cause, asked = f"{self.host} has reached its rate limit", asked_wait(response, self.now())
            raise _SetbackError(
                cause, self._limit_advice(), _ATTEMPTS_WHEN_LIMITED, self._limit_pause, asked, RateLimitError
            )
        if (status >= 500 and status != 501) or status in (202, 408):
            raise _SetbackError(
                self._described(response),
                asked=asked_wait(response, self.now()),
                final=OutageError if status == 500 else TransientError,
                too_slow=status in _GATEWAY_TIMEOUTS,
            )
        if status == 407:
            raise RunError("The proxy wants a login. Put its user and password in HTTPS_PROXY.")
        self.check(response)
        if status >= 300:
            raise RefusalError(status, self._described(response))
        response.encoding = "utf-8"
        if response.content.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
            raise RefusalError(status, f"{self.host} sent a web page, such as a login page, instead of JSON")
        try:
            response.json()
        except ValueError:
            raise _SetbackError(f"{self.host} sent an answer that was cut short or is not JSON") from None
        return response

    def _described(self, response: requests.Response) -> str:
        try:
            body = response.json()
            said = body.get("message") or " ".join(body.get("errorMessages") or ())
        except (ValueError, AttributeError, TypeError):
            said = ""
        return f"{self.host} answered {response.status_code}" + (f" ({self.quoted(said)})" if said else "")


def origin(url: str) -> str:
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}"


def stays_on_host(url: str, target: str) -> bool:
    """Whether a token meant for `url` may go to `target`: the same server, or its step up from http to https."""
    here, there = _endpoint(url), _endpoint(target)
    return "@" not in urlsplit(target).netloc and (
        here == there or (here, there) == (("http", here[1], 80), ("https", here[1], 443))
    )


def _endpoint(url: str) -> tuple[str, str | None, int]:
    parts = urlsplit(url)
    return parts.scheme, parts.hostname, parts.port or (443 if parts.scheme == "https" else 80)
