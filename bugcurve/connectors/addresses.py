"""From an address that a user pastes to a project's config, without asking any server."""

import re
from typing import Any
from urllib.parse import SplitResult, parse_qsl, unquote, urlsplit

from bugcurve.connectors import SOURCES, settings_class
from bugcurve.errors import InputError

_SCP_FORM = re.compile(r"(?P<user>[\w.-]+)@(?P<host>[\w.-]+):(?P<path>[^@]*)")
_STARTS_WITH_HOST = re.compile(r"(?:[^/]*[.:@][^/]*|localhost)(?:/|$)")
_SECRET_PARAMETERS = {"access_token", "token", "private_token", "api_key", "jwt", "password", "os_password"}
_EXAMPLES = "as in https://github.com/scipy/scipy or https://issues.apache.org/jira/browse/ZOOKEEPER"


def project_from_url(url: str) -> tuple[str, dict[str, Any]]:
    """A name for the project, and its config table. Errors never repeat the address, which may hold a secret."""
    address = _parsed(url)
    guesses = []
    for source in SOURCES:
        if suggestion := settings_class(source).from_address(address):
            if suggestion.certain:
                return suggestion.name, suggestion.table
            guesses.append(suggestion)
    if not guesses:
        raise InputError(
            f"That address names no GitHub repository or JIRA project. Paste the address of one, or of one of its "
            f"issues, {_EXAMPLES}. For another tracker, add an export of its issues."
        )
    # The default token is meant for the real service, which this server may not be.
    return guesses[0].name, guesses[0].table | {"token_env": ""}


def segments(address: SplitResult) -> list[str]:
    return [unquote(part) for part in address.path.split("/") if part]


def _parsed(url: str) -> SplitResult:
    """Without a scheme if the text had no host, as in `owner/repo`."""
    text = url.strip().strip("<>\"'`").removeprefix("git+")
    if scp := _SCP_FORM.fullmatch(text):
        text = f"ssh://{scp['user']}@{scp['host']}/{scp['path']}"
    elif "://" not in text and _STARTS_WITH_HOST.match(text):
        text = f"https://{text}"
    try:
        address = urlsplit(text)
        valid = address.port != 0 and (not address.scheme or address.hostname)
    except ValueError:
        valid = False
    if not valid or address.scheme not in ("", "http", "https", "ssh", "git") or re.search(r"\s", address.netloc):
        raise InputError(f"That is not a web address. Paste one whole, {_EXAMPLES}.")
    has_login = address.password or (address.username and address.scheme != "ssh")
    if has_login or _SECRET_PARAMETERS & {name.lower() for name, _ in parse_qsl(address.query)}:
        raise InputError(
            "That address holds a user, a password or a token, which must not go in the config. "
            "Paste it without, and put the token in GITHUB_TOKEN or JIRA_TOKEN."
        )
    return address
