"""Log in to JIRA in whichever way it and the token call for."""

import re
from base64 import b64decode, b64encode
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from urllib.parse import quote, urlsplit

from jira import JIRA
from requests import Response

from bugcurve.connectors.jira import cloud
from bugcurve.connectors.live import LiveSettings
from bugcurve.connectors.live.session import RefusalError, TrackerSession
from bugcurve.connectors.live.settings import secret
from bugcurve.errors import RunError

_EMAIL_VARIABLE = "JIRA_EMAIL"
_FAILED_LOGINS = ("AUTHENTICATED_FAILED", "AUTHENTICATION_DENIED")


class Client(JIRA):
    def __init__(self, url: str, session: TrackerSession) -> None:
        super().__init__(url, get_server_info=False, logging=False)
        self._session = session  # type: ignore[assignment]

    def fields(self) -> list[dict[str, Any]]:
        """We name fields by id, so searches need not first download the site's whole list of them."""
        return []

    def ask(self, path: str, parameters: dict[str, Any] | None = None, post: bool = False) -> Any:
        """The JSON of a resource as it comes."""
        return self._get_json(path, parameters, use_post=post)

    def close(self) -> None:
        """The session is its owner's to close."""


def log_in(settings: LiveSettings, session: TrackerSession) -> tuple[Client, str]:
    """A client that knows whether it faces Cloud, and the address under which people browse the issues."""
    session.headers.update({"Content-Type": "application/json", "X-Atlassian-Token": "no-check"})
    client = _authenticated(settings, session) if settings.token() else Client(settings.server, session)
    try:
        server = client.server_info()
    except RefusalError as refusal:
        if refusal.status != 404:
            raise
        raise RunError(
            f"There is no JIRA at {settings.server}. Set url to the part of an issue's address before /browse."
        ) from None
    client.deploymentType = server.get("deploymentType")
    return client, server.get("baseUrl", "").rstrip("/") if "/ex/jira/" in settings.server else settings.server


def rejection(settings: LiveSettings, refusal: RefusalError) -> RunError:
    variable = settings.token_variable
    if not settings.token():
        return RunError(f"{refusal}: it needs a login. Set {variable}, and for JIRA Cloud also {_EMAIL_VARIABLE}.")
    return RunError(
        f"{refusal}: the token in {variable} was rejected. Put a valid one there. On JIRA Cloud, {_EMAIL_VARIABLE} "
        "must hold its account's address, and a scoped token needs read:jira-work and read:jira-user."
    )


def _authenticated(settings: LiveSettings, session: TrackerSession) -> Client:
    """Asks who we are first, since a search with a bad token can succeed and find nothing."""
    session.check = _refuse_failed_login
    refusals = []
    for url, authorization in _ways_in(settings, session):
        session.secrets.append(authorization.partition(" ")[2])
        session.headers["Authorization"] = authorization
        client = Client(url, session)
        try:
            client.myself()
        except RefusalError as refusal:
            if refusal.status in (401, 403):
                refusals.append(refusal)
                continue
            if refusal.status != 404:  # a wrong address, which the next request explains
                raise
        return client
    raise rejection(settings, refusals[0])


def _ways_in(settings: LiveSettings, session: TrackerSession) -> Iterator[tuple[str, str]]:
    token, email = settings.token(), secret(_EMAIL_VARIABLE)
    bearer = f"Bearer {token}"
    basic = "Basic " + b64encode(f"{email}:{token}".encode()).decode()
    if not cloud.is_site(settings.server):
        # JIRA_EMAIL may be set for another site, and failed logins with it could lock the account on this one.
        if email and not _is_personal_token(token):
            yield settings.server, basic
        yield settings.server, bearer
        return
    yield settings.server, basic if email else bearer
    del session.headers["Authorization"]
    with suppress(RefusalError, KeyError):
        cloud_id = session.get(f"{settings.server}/_edge/tenant_info").json()["cloudId"]
        yield f"{cloud.GATEWAY}/ex/jira/{quote(cloud_id, safe='')}", basic if email else bearer


def _is_personal_token(token: str) -> bool:
    """Data Center's tokens are a number, a colon and random bytes, in base 64."""
    try:
        return re.match(rb"\d{6,}:", b64decode(token, validate=True)) is not None
    except ValueError:
        return False


def _refuse_failed_login(response: Response) -> None:
    if "Authorization" not in response.request.headers:
        return
    reason = response.headers.get("X-Seraph-LoginReason", "")
    is_anonymous = response.ok and response.headers.get("X-AUSERNAME") == "anonymous"
    if is_anonymous or any(failure in reason for failure in _FAILED_LOGINS):
        raise RefusalError(401, f"{urlsplit(response.url).netloc} did not accept the login")
