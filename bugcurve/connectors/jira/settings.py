"""A JIRA project's config keys, and the addresses that lead to one."""

import re
from itertools import pairwise
from typing import ClassVar
from urllib.parse import SplitResult, parse_qsl, quote

from pydantic import field_validator

from bugcurve.common.settings import Name
from bugcurve.connectors.addresses import segments
from bugcurve.connectors.base import Connector, Suggestion, SyncContext
from bugcurve.connectors.jira import cloud
from bugcurve.connectors.live.settings import BaseUrl, LiveSettings
from bugcurve.errors import InputError

_KEY = re.compile(r"([A-Za-z][A-Za-z0-9_]*)(?:-\d+)?")
_PAGES = {"browse", "projects", "secure", "issues", "plugins", "rest", "servicedesk", "sr", "si", "login.jsp"}
_CLOUD_PAGES = {"software", "core", "servicedesk", "polaris"}  # under /jira, which on Cloud is no context path
_BEFORE_KEY = {"browse", "projects", "project", "project-config", "issue"}
_KEY_PARAMETERS = ("projectKey", "selectedIssue", "issueKey")
_JQL_PROJECTS = re.compile(r"""\bproject"?\s*(?:=\s*("[^"]*"|'[^']*'|\w+)|in\s*\(([^)]*)\))""", re.IGNORECASE)
_ASK_FOR_AN_ISSUE = "Open one of the project's issues and paste its address, which ends like /browse/KEY-123."


class JiraSettings(LiveSettings):
    default_token_env: ClassVar[str] = "JIRA_TOKEN"
    names_versions: ClassVar[bool] = True

    url: BaseUrl
    """All that comes before `/browse` in an issue's address; Server, Data Center and Cloud are detected."""
    key: Name
    """The project's key, as ZOOKEEPER is in ZOOKEEPER-123."""

    @field_validator("key")
    @classmethod
    def _is_a_key(cls, key: str) -> str:
        if not key.isprintable() or not key.strip("."):
            raise ValueError("must be the project's key, as ZOOKEEPER is in ZOOKEEPER-123")
        return key.upper()

    @property
    def project_url(self) -> str:
        return f"{self.url}/rest/api/2/project/{quote(self.key, safe='')}"

    @property
    def projects_url(self) -> str:
        return f"{self.url}/rest/api/2/project"

    @property
    def realm(self) -> str:
        # An Atlassian token belongs to an account, which may use many sites.
        return "JIRA Cloud" if cloud.is_site(self.url) or self.url.startswith(f"{cloud.GATEWAY}/") else super().realm

    @property
    def contents(self) -> str:
        return "English, changelogs" if self.history else "English"

    def identity(self) -> str:
        return f"{self.url}/browse/{self.key}"

    def connect(self, context: SyncContext) -> Connector:
        from bugcurve.connectors.jira.connector import JiraConnector

        return JiraConnector(self, self.key, context)

    @classmethod
    def from_address(cls, address: SplitResult) -> Suggestion | None:
        if address.scheme not in ("http", "https"):
            return None
        host, path = address.hostname or "", segments(address)
        parameters = dict(parse_qsl(address.query))
        is_cloud = host.endswith(cloud.DOMAINS) or (path[:1] == ["jira"] and bool(_CLOUD_PAGES & {*path[1:2]}))
        start = 0 if is_cloud else _first_page(path)
        page = path[start:]
        key = _key_in_path(page) or _key_in_query(parameters)
        if key is None:
            if is_cloud or "jira" in host or path[:1] == ["jira"] or page[:1] == ["secure"] or "jql" in parameters:
                raise InputError(f"That JIRA address does not name one project by its key. {_ASK_FOR_AN_ISSUE}")
            return None
        url = f"{address.scheme}://{address.netloc.lower()}" + "".join(f"/{quote(part)}" for part in path[:start])
        return Suggestion(key.lower(), {"source": "jira", "url": url, "key": key.upper()})


def _first_page(path: list[str]) -> int:
    """Where the context path ends. That can itself be called /issues."""
    pages = [at for at, part in enumerate(path) if part in _PAGES]
    return next((at for at in pages if path[at] != "issues" or at + 1 not in pages), len(path))


def _key_in_path(page: list[str]) -> str | None:
    if "repos" in page:
        return None  # Bitbucket has /projects/KEY too
    keys = (_KEY.fullmatch(part) for before, part in pairwise(page) if before in _BEFORE_KEY)
    return next((key[1] for key in keys if key), None)


def _key_in_query(parameters: dict[str, str]) -> str | None:
    jql = parameters.get("jql") or parameters.get("jqlQuery") or ""
    in_jql = {name.strip(" \"'").upper() for found in _JQL_PROJECTS.findall(jql) for name in "".join(found).split(",")}
    names = [*in_jql] if len(in_jql) == 1 else []
    keys = map(_KEY.fullmatch, names + [parameters.get(name, "") for name in _KEY_PARAMETERS])
    return next((key[1] for key in keys if key), None)
