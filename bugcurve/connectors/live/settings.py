"""The config keys that every live tracker has, and its secrets."""

import os
import re
from abc import ABC
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Annotated, Any, ClassVar, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, PrivateAttr, field_validator

from bugcurve.connectors.base import SourceSettings
from bugcurve.errors import InputError

_VARIABLE = re.compile(r"(?:[A-Za-z_][A-Za-z0-9_]*)?")
_TOKEN = re.compile(r"gh[pousr]_\w{20}|github_pat_\w{20}|ATATT\w{10}|[A-Za-z0-9]{32}")


def _base_url(text: str) -> str:
    try:
        parts = urlsplit(text.strip())
        valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and " " not in parts.netloc
    except ValueError:
        valid = False
    if not valid:
        raise ValueError("is not an address that starts with https://")
    if "@" in parts.netloc:
        raise ValueError("must not hold a user or a password. Secrets come only from the environment: see token_env")
    if parts.query or parts.fragment:
        raise ValueError("must end before any ? or #. `bugcurve add URL` works it out from a pasted address")
    return f"{parts.scheme}://{parts.netloc.lower()}{parts.path.rstrip('/')}"


BaseUrl = Annotated[str, AfterValidator(_base_url)]


def secret(variable: str) -> str:
    """The variable's value, or nothing. One that cannot go in a header would be quoted by the library refusing it."""
    value = os.environ.get(variable, "").strip()
    if not (value.isascii() and value.isprintable()):
        raise InputError(f"{variable} holds a line break or a character that is not ASCII. Copy its value again.")
    return value


@dataclass
class Group:
    """The projects of one kind in a config, by name."""

    variable: str = field(default="", compare=False)  # that holds their default token
    members: dict[str, "LiveSettings"] = field(default_factory=dict, compare=False, repr=False)
    mistakes: dict[str, str] = field(default_factory=dict, compare=False)  # of broken tables that may use the token
    unreadable: list[str] = field(default_factory=list, compare=False)  # those of them whose server is unknown
    answers: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)  # to requests without a token

    @property
    def users(self) -> dict[str, "LiveSettings"]:
        return {name: each for name, each in self.members.items() if each.may_use_default_token}


class LiveSettings(SourceSettings, ABC):
    default_token_env: ClassVar[str]
    token_hint: ClassVar[str] = ""  # a sentence on where to get one, with its leading space

    token_env: str | None = None
    """The variable that holds the token, by default `GITHUB_TOKEN` or `JIRA_TOKEN`; `""` sends none."""
    history: bool = True
    """Whether to read the tracker's own record of changes, so that past days are seen as they were."""
    full_sync_days: int = Field(default=7, ge=1, le=36_500)
    """Days between the full scans that notice deletions."""
    timeout_seconds: float = Field(default=60, gt=0, le=3_600)
    """How long the server may stay silent during a request."""
    max_wait_seconds: float = Field(default=900, ge=0, le=86_400)
    """The most that one request may wait, in all, for rate limits and retries."""

    _group: Group = PrivateAttr(default_factory=Group)

    @field_validator("token_env")
    @classmethod
    def _names_a_variable(cls, name: str) -> str:
        if not _VARIABLE.fullmatch(name) or _TOKEN.match(name):
            raise ValueError("must be the name of an environment variable, as in 'WORK_TOKEN', not the token or $NAME")
        return name

    @property
    def full_scan_interval(self) -> timedelta:
        # A little short, so that a nightly run that starts early does not put the scan off by a night.
        return timedelta(days=self.full_sync_days, hours=-2)

    @property
    def server(self) -> str:
        """The address that requests and the token go to."""
        return str(getattr(self, "url", ""))

    @property
    def project_url(self) -> str:
        """An address that answers with JSON only to those who may see the project."""
        return self.server

    @property
    def projects_url(self) -> str:
        """An address that lists the projects which the caller may see."""
        return self.server

    @property
    def realm(self) -> str:
        """The name of what one token is good for: the server, or a family of them."""
        address = urlsplit(self.server)
        return address.netloc.removesuffix(":443" if address.scheme == "https" else ":80")

    @property
    def is_home_of_default_token(self) -> bool:
        """Whether other tools, too, take the default variable to be this server's."""
        return False

    @property
    def neighbours(self) -> list["LiveSettings"]:
        """The config's other projects of this kind."""
        return [other for other in self._group.members.values() if other.identity() != self.identity()]

    @property
    def group(self) -> Group:
        return self._group

    def join(self, group: Group, name: str) -> None:
        self._group, group.members[name] = group, self

    @property
    def may_use_default_token(self) -> bool:
        return self.token_env in (None, self.default_token_env)

    @property
    def token_is_contested(self) -> bool:
        """Whether it would use the default variable, which a project on another server may use too."""
        rivals = self.group.unreadable or any(other.realm != self.realm for other in self.group.users.values())
        return self.token_env is None and bool(rivals)

    @property
    def token_variable(self) -> str:
        return self.token_env or self.default_token_env

    def without_retries(self, timeout_seconds: float) -> Self:
        """For a quick look, which should fail at once rather than keep someone waiting."""
        return self.model_copy(update={"max_wait_seconds": 0, "timeout_seconds": timeout_seconds})

    def token(self) -> str:
        token = "" if self.token_env == "" or self.token_is_contested else secret(self.token_variable)
        if self.token_env and not token:
            raise InputError(f'token_env names {self.token_env}, which is not set. Set it, or use token_env = "".')
        return token

    def access_advice(self) -> str:
        """What to do when the tracker hides something."""
        if self.token():
            return f"make sure that the token in {self.token_variable} may read it"
        if self.token_env == "":
            return f"if it is private, set {self.token_variable} or a variable of its own, and name that in token_env"
        return f"if it is private, set {self.token_variable}"
