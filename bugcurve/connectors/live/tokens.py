"""Keep the default token from servers that it was not meant for.

Where a config has several servers of a kind, it goes to the one that names it, or else to the only one that needs a
login. To find that out, the servers are asked without it.
"""

import re
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass

from bugcurve.common.progress import Progress, silent
from bugcurve.connectors.base import SourceSettings
from bugcurve.connectors.live.session import RedirectError, RefusalError, TrackerSession
from bugcurve.connectors.live.settings import LiveSettings, secret
from bugcurve.errors import InputError, RunError, TransientError
from bugcurve.records import DataWarning

_QUICK_SECONDS = 5


@dataclass(frozen=True)
class TokenChoice:
    token_env: str
    reason: str


def with_its_token(settings: LiveSettings, progress: Progress) -> tuple[LiveSettings, list[DataWarning]]:
    """The settings to sync with, and a warning if they hold the default token back."""
    variable = settings.default_token_env
    if not settings.token_is_contested or not secret(variable):
        return settings, []
    here = [other for other in settings.neighbours if other.realm == settings.realm]
    elsewhere = [other for other in settings.neighbours if other.realm != settings.realm]
    named_here, named_elsewhere = (any(each.token_env == variable for each in group) for group in (here, elsewhere))
    if named_here and not named_elsewhere:
        return settings.model_copy(update={"token_env": variable}), []
    # Issues can be hidden within a public project, so all on a server that needs a login get it.
    if not any(_needs_login(each, progress) for each in (settings, *here) if each.token_env is None):
        message = (
            f"{variable} was not sent to {settings.realm}, since the config has several servers and this one needs no "
            f'login. Set token_env = "" to agree, or token_env = "{variable}" if the token is this server\'s.'
        )
        warnings = [] if named_elsewhere else [DataWarning("token_withheld", message)]
        return settings.model_copy(update={"token_env": ""}), warnings
    choose = (
        f'Give each project a token_env: "{variable}" on the server that the token is for, the name of another '
        'variable on any other that needs a login, and "" on a public one.'
    )
    try:
        rival = _rival(elsewhere, progress)
    except RunError as error:
        kind = TransientError if isinstance(error, TransientError) else RunError
        raise kind(f"Cannot tell which server {variable} is for, so it was not sent. {choose} {error}") from None
    if rival:
        raise InputError(f"{variable} may be for {settings.realm} or for {rival.realm}, so it was not sent. {choose}")
    return settings.model_copy(update={"token_env": variable}), []


def choose_token(new: SourceSettings, existing: Iterable[SourceSettings]) -> TokenChoice | None:
    """What to write down for a project that is added beside another server of its kind."""
    if not isinstance(new, LiveSettings) or new.token_env is not None:
        return None
    others = [other for other in existing if isinstance(other, LiveSettings) and other.source == new.source]
    elsewhere = [other.without_retries(_QUICK_SECONDS) for other in others if other.realm != new.realm]
    if not elsewhere:
        return None
    variable = new.default_token_env
    if beside := next((other for other in others if other.realm == new.realm), None):
        reason = f"It logs in as the other project on {new.realm} does."
        return None if beside.token_env is None else TokenChoice(beside.token_env, reason)
    unclaimed = all(other.token_env not in (None, variable) for other in elsewhere)
    if new.is_home_of_default_token and unclaimed:
        return TokenChoice(variable, f"It logs in with {variable}.") if secret(variable) else None
    try:
        needs_login = _needs_login(new.without_retries(_QUICK_SECONDS), silent)
    except RunError:
        needs_login = False
    if not needs_login:
        return TokenChoice(
            "",
            f"No token will be sent to {new.realm}, since {variable} may be another server's. "
            "To log in there, set token_env to the name of a variable that holds its token.",
        )
    try:
        taken = any(other.is_home_of_default_token and other.token_env is None for other in elsewhere)
        taken = taken or _rival(elsewhere, silent) is not None
    except RunError:
        taken = True
    if taken:
        variable += "_" + re.sub(r"[^A-Z0-9]+", "_", new.realm.upper()).strip("_")
    return TokenChoice(variable, f"{new.realm} needs a login. Put its token in {variable}.")


def _rival(elsewhere: Sequence[LiveSettings], progress: Progress) -> LiveSettings | None:
    """A project on another server that the default token may be meant for."""
    named = next((other for other in elsewhere if other.token_env == other.default_token_env), None)
    undecided = (other for other in elsewhere if other.token_env is None)
    return named or next((other for other in undecided if _needs_login(other, progress)), None)


def _needs_login(settings: LiveSettings, progress: Progress) -> bool:
    address, known = settings.project_url, settings.logins_needed
    if address not in known:
        anonymous = settings.model_copy(update={"token_env": ""})
        with closing(TrackerSession(settings.server, anonymous, progress, limit_pause=2)) as session:
            try:
                session.get(address)
                known[address] = False
            except (RefusalError, RedirectError):
                known[address] = True
    return known[address]
