"""GitHub's REST API, through PyGithub's requester.

Its objects are left alone: each fetches itself again when an attribute is absent, which is a request per issue.
"""

import json
import logging
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import parse_qs, parse_qsl, urlencode, urljoin, urlsplit

from github import Auth, Github
from github.Requester import HTTPSRequestsConnectionClass
from requests.utils import parse_header_links

from bugcurve.common.progress import Progress
from bugcurve.connectors.live import LiveSettings
from bugcurve.connectors.live.page_size import PageSize
from bugcurve.connectors.live.session import USER_AGENT, RefusalError, TrackerSession, origin, stays_on_host
from bugcurve.errors import RunError

PAGE_SIZE = 100
_SECONDARY_LIMIT_PAUSE = 60  # as GitHub's documentation asks

# Below this it logs whole answers, bodies and people included, and Prefect would keep them.
logging.getLogger("github.Requester").setLevel(logging.INFO)


@dataclass(frozen=True)
class NextPage:
    link: str
    rows: int  # on the page before

    def of_size(self, size: int) -> str:
        """The link to a page of at most `size` rows that starts no later."""
        address = urlsplit(self.link)
        query = dict(parse_qsl(address.query))
        if "after" in query:
            query["per_page"] = str(size)
        elif query.get("page", "").isdigit():
            before = (int(query["page"]) - 1) * self.rows
            can_grow = query.get("per_page") == str(self.rows) and before % size == 0
            if size < self.rows or can_grow:
                query |= {"per_page": str(size), "page": str(before // size + 1)}
        return (
            self.link if query == dict(parse_qsl(address.query)) else address._replace(query=urlencode(query)).geturl()
        )


@dataclass(frozen=True)
class Answer:
    body: Any
    next: str | None
    last_page: int | None  # lists paged by cursor do not say
    size: int | None = None  # that was asked for

    @property
    def next_page(self) -> NextPage | None:
        return NextPage(self.next, len(self.rows)) if self.next else None

    @property
    def rows(self) -> list[dict[str, Any]]:
        if not isinstance(self.body, list):
            raise TypeError("a list was expected")
        return self.body


class GitHubApi:
    def __init__(self, settings: LiveSettings, progress: Progress) -> None:
        self._settings = settings
        self.session = TrackerSession(settings.server, settings, progress, _SECONDARY_LIMIT_PAUSE)
        token = settings.token()
        # No API version is named: GitHub answers 410 to one that it has retired, and our fields are in them all.
        self._requester = Github(
            auth=Auth.Token(token) if token else None,
            base_url=settings.server,
            user_agent=USER_AGENT,
            seconds_between_requests=None,
        ).requester
        address = urlsplit(settings.server)
        host = f"[{address.hostname}]" if ":" in str(address.hostname) else str(address.hostname)
        self._connection = HTTPSRequestsConnectionClass(host, address.port or (80 if address.scheme == "http" else 443))
        self._connection.protocol, self._connection.session = address.scheme, self.session

    def page(
        self, path: str, following: NextPage | None, size: PageSize, expected: bool = False, **parameters: str
    ) -> Answer:
        """The first page of a list or a `following` one, smaller if it times out.

        An empty page is confirmed if a link led to it, or if rows are `expected`.
        """

        def read(rows: int) -> Answer:
            if following:
                return replace(self.get(self._on_this_host(following.of_size(rows))), size=rows)
            return replace(self.get(path, expected, per_page=rows, **parameters), size=rows)

        return self.session.sized(size, read)

    def get(self, path_or_link: str, expected: bool = False, /, **parameters: str | int) -> Answer:
        """An empty list is confirmed if a link led to it, or if rows are `expected`."""
        expected = expected or not path_or_link.startswith("/")
        return self.session.confirmed(
            lambda: self._get(path_or_link, parameters),
            lambda answer: answer.body == [] and (expected or bool(answer.next)),
        )

    def _get(self, path_or_link: str, parameters: dict[str, str | int]) -> Answer:
        headers = {"Accept": "application/vnd.github+json"}
        try:
            _, answered, text = self._requester.requestJson(
                "GET", path_or_link, parameters, headers, cnx=self._connection
            )
        except RefusalError as refusal:
            if refusal.status != 401:
                raise
            variable = self._settings.token_variable
            if self._settings.token():
                raise RunError(f"{refusal}: the token in {variable} was rejected. Put a valid one there.") from None
            raise RunError(f"{refusal}: it needs a token. Set {variable}.") from None
        links = {link.get("rel"): link["url"] for link in parse_header_links(answered.get("link", ""))}
        last_page = parse_qs(urlsplit(links.get("last", "")).query).get("page")
        following = self._on_this_host(links["next"]) if "next" in links else None
        return Answer(json.loads(text), following, int(last_page[0]) if last_page else None)

    def _on_this_host(self, link: str) -> str:
        url = urljoin(self._settings.server, link)
        if not stays_on_host(self._settings.server, url):
            raise RunError(
                f"{self.session.host} says that its next page is at {self.session.quoted(origin(url))}, where nothing "
                "was sent. If that is the same server's own name, use it in api_url."
            )
        return url
