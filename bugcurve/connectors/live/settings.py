"""The config keys that every live tracker has, and its secrets."""

import os
import re
from abc import ABC
from datetime import timedelta
from typing import Annotated, ClassVar, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, field_validator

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


class LiveSettings(SourceSettings, ABC):
    default_token_env: ClassVar[str]

    token_env: str | None = None  # empty to send no token at all
    full_sync_days: int = Field(default=7, ge=1, le=36_500)
    timeout_seconds: float = Field(default=60, gt=0, le=3_600)
    max_wait_seconds: float = Field(default=900, ge=0, le=86_400)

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
    def token_variable(self) -> str:
        return self.token_env or self.default_token_env

    def without_retries(self, timeout_seconds: float) -> Self:
        """For a quick look, which should fail at once rather than keep someone waiting."""
        return self.model_copy(update={"max_wait_seconds": 0, "timeout_seconds": timeout_seconds})

    def token(self) -> str:
        token = "" if self.token_env == "" else secret(self.token_variable)
        if self.token_env and not token:
            raise InputError(f'token_env names {self.token_env}, which is not set. Set it, or use token_env = "".')
        return token

    def access_advice(self) -> str:
        """What to do when the tracker hides something."""
        if self.token():
            return f"make sure that the token in {self.token_variable} may read it"
        return f"if it is private, set {self.token_variable}" + (" and remove token_env" * (self.token_env == ""))
