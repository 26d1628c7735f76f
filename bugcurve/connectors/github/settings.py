"""A GitHub project's config keys, and the addresses that lead to one."""

import re
from typing import ClassVar
from urllib.parse import SplitResult, urlsplit

from pydantic import field_validator

from bugcurve.connectors.addresses import segments
from bugcurve.connectors.base import Connector, Suggestion, SyncContext
from bugcurve.connectors.live.settings import BaseUrl, LiveSettings
from bugcurve.errors import InputError

_PUBLIC_API = "https://api.github.com"
_PUBLIC_HOSTS = {"github.com", "www.github.com", "api.github.com", "ssh.github.com", "redirect.github.com"}
_REPO = re.compile(r"\w[\w.-]*/(?!\.+$)[\w.-]+", re.ASCII)
_REPO_PAGES = {"issues", "pull", "pulls", "releases", "tags", "milestone", "milestones", "labels", "tree", "blob"}
_NOT_OWNERS = {"orgs", "users", "enterprises", "settings", "topics", "marketplace", "sponsors", "apps", "notifications"}
_OTHER_FORGES = re.compile(r"gitlab|bitbucket|codeberg|gitea|sourceforge|launchpad|azure|youtrack|bugzilla|linear\.app")


class GitHubSettings(LiveSettings):
    default_token_env: ClassVar[str] = "GITHUB_TOKEN"
    token_hint: ClassVar[str] = " If you use GitHub's command line, `gh auth token` prints one."

    repo: str
    """The repository, as `owner/name`."""
    api_url: BaseUrl = _PUBLIC_API
    """`https://HOST/api/v3` for Enterprise Server, or `https://api.NAME.ghe.com` for data residency."""

    @field_validator("repo")
    @classmethod
    def _is_owner_and_name(cls, repo: str) -> str:
        if not _REPO.fullmatch(repo.strip()):
            raise ValueError("must be owner/name, as in 'scipy/scipy'. `bugcurve add URL` works it out from an address")
        return repo.strip()

    @field_validator("api_url")
    @classmethod
    def _is_the_api(cls, url: str) -> str:
        if urlsplit(url).hostname in _PUBLIC_HOSTS and url != _PUBLIC_API:
            raise ValueError("is only for GitHub Enterprise. Remove it")
        return url

    @property
    def server(self) -> str:
        return self.api_url

    @property
    def project_url(self) -> str:
        return f"{self.api_url}/repos/{self.repo}"

    @property
    def projects_url(self) -> str:
        return f"{self.api_url}/repositories"

    @property
    def is_home_of_default_token(self) -> bool:
        return self.api_url == _PUBLIC_API

    @property
    def contents(self) -> str:
        return "version clues"

    @property
    def lists_events(self) -> bool:
        return self.history

    def identity(self) -> str:
        return f"{self.api_url}/repos/{self.repo.lower()}"

    def connect(self, context: SyncContext) -> Connector:
        from bugcurve.connectors.github.connector import GitHubConnector

        return GitHubConnector(self, self.repo, context)

    @classmethod
    def from_address(cls, address: SplitResult) -> Suggestion | None:
        host, path = address.hostname or "", segments(address)
        is_github = host in _PUBLIC_HOSTS or host.endswith(".ghe.com") or bool(re.match(r"(github|ghe)\b", host))
        if path[:3] == ["api", "v3", "repos"]:
            is_github, path = True, path[3:]
        elif host.startswith("api.") and path[:1] == ["repos"]:
            path = path[1:]
        repo = "/".join(path[:2]).removesuffix(".git")
        names_repo = bool(_REPO.fullmatch(repo)) and path[0] not in _NOT_OWNERS
        if is_github and not names_repo:
            raise InputError("That GitHub address names no repository. Open the repository, and paste its address.")
        # Any server can have a path of two names, so elsewhere this is a guess.
        plausible = len(path) == 2 or (bool(host) and len(path) > 2 and path[2] in _REPO_PAGES)
        if not is_github and not (names_repo and plausible and not _OTHER_FORGES.search(host)):
            return None
        table = {"source": "github", "repo": repo}
        if host and host not in _PUBLIC_HOSTS:
            table["api_url"] = _enterprise_api(address, host)
        return Suggestion(repo.partition("/")[2].lower().lstrip("."), table, certain=is_github or not host)


def _enterprise_api(address: SplitResult, host: str) -> str:
    if host.endswith(".ghe.com"):
        return f"https://api.{host.removeprefix('api.')}"
    is_web = address.scheme in ("http", "https")  # a clone address has another port
    return f"{address.scheme}://{address.netloc.lower()}/api/v3" if is_web else f"https://{host}/api/v3"
