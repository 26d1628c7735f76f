"""Keep the default token from servers that it was not meant for.

Where a config has several servers of a kind, it goes to the one that names it, or else to the only one that needs a
login. Otherwise their syncs stop: without its token a project might lose its hidden issues unnoticed.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

from bugcurve.common.progress import silent
from bugcurve.connectors.base import SourceSettings, SyncContext
from bugcurve.connectors.live.login_check import EarlierLogins, LoginCheck
from bugcurve.connectors.live.settings import Group, LiveSettings, secret
from bugcurve.errors import BugcurveError, InputError, TransientError
from bugcurve.records import DataWarning


@dataclass(frozen=True)
class TokenChoice:
    project: str
    token_env: str
    reason: str


def with_its_token(settings: LiveSettings, context: SyncContext) -> tuple[LiveSettings, list[DataWarning]]:
    """The settings to sync with, and a warning if they hold the default token back without the user's say."""
    variable, group = settings.default_token_env, settings.group
    if not settings.token_is_contested or not secret(variable):
        return settings, []
    check = LoginCheck(context.earlier_logins, context.progress)
    named = _servers_that_name_it(group)
    if not named and not group.unreadable and (outage := check.need_of(settings).outage):
        raise outage
    if settings.realm in (named or [_only_server_that_needs_it(group, check)]):
        return settings.model_copy(update={"token_env": variable}), []
    if named and check.need_of(settings).login:
        raise InputError(f"{variable} is for {named[0]}, so it was not sent to {settings.realm}. {_how(group)}")
    message = (
        f"{variable} was not sent to {settings.realm}, since it seems to be another server's. "
        f'Set token_env = "" to agree, or token_env = "{variable}" if the token is this server\'s.'
    )
    is_agreed = named and not context.earlier_logins.get(settings.identity())
    return settings.model_copy(update={"token_env": ""}), [] if is_agreed else [DataWarning("token_withheld", message)]


def choices_on_adding(name: str, new: SourceSettings, earlier: EarlierLogins) -> list[TokenChoice]:
    """What to write down, for it and for others, when a project is added beside another server of its kind."""
    if not isinstance(new, LiveSettings) or new.token_env is not None:
        return []
    others = {other: each for other, each in new.group.members.items() if other != name}
    elsewhere = {other: each for other, each in others.items() if each.realm != new.realm}
    if not elsewhere:
        return []
    if beside := next((each for each in others.values() if each.realm == new.realm), None):
        reason = f"It logs in as the other project on {new.realm} does."
        return [] if beside.token_env is None else [TokenChoice(name, beside.token_env, reason)]
    variable, check = new.default_token_env, LoginCheck(earlier, silent, quick=True)
    rivals = {other: each for other, each in elsewhere.items() if each.may_use_default_token}
    if new.is_home_of_default_token and not rivals:
        return [TokenChoice(name, variable, f"It logs in with {variable}.")] if secret(variable) else []
    if not check.need_of(new).login:
        return _without_token({name: new})
    if any(
        each.token_env or each.is_home_of_default_token or check.need_of(each).login is not False
        for each in rivals.values()
    ):
        variable, rivals = variable + "_" + re.sub(r"[^A-Z0-9]+", "_", new.realm.upper()).strip("_"), {}
    chosen = TokenChoice(name, variable, f"{new.realm} needs a login. Put its token in {variable}.")
    return [chosen, *_without_token(rivals)]


def choices_on_removing(name: str, group: Group, earlier: EarlierLogins) -> list[TokenChoice]:
    """What to write down so that the token of a project that goes does not fall to another server."""
    leaving = group.users.get(name)
    undecided = {
        other: each
        for other, each in group.users.items()
        if each.token_env is None and (name in group.unreadable or (leaving and each.realm != leaving.realm))
    }
    if not undecided:
        return []
    check = LoginCheck(earlier, silent, quick=True)
    with suppress(BugcurveError):
        owners = _servers_that_name_it(group) or [_only_server_that_needs_it(group, check)]
        return _without_token({other: each for other, each in undecided.items() if each.realm not in owners})
    if leaving and not secret(leaving.default_token_env) and check.need_of(leaving).login is False:
        return []  # nothing suggests that there is a token
    # There is no telling whose it is, so only a server that may have had it already keeps it.
    keeps = {each.realm for each in undecided.values() if earlier.get(each.identity(), False) is not False}
    return _without_token({other: each for other, each in undecided.items() if each.realm not in keeps})


def _without_token(projects: dict[str, LiveSettings]) -> list[TokenChoice]:
    return [
        TokenChoice(
            name,
            "",
            f'{name} now has token_env = "": no token will be sent to {each.realm}, since {each.default_token_env} may '
            "be another server's. To log in there, set token_env to the name of a variable that holds its token.",
        )
        for name, each in projects.items()
    ]


def _servers_that_name_it(group: Group) -> list[str]:
    return _realms(each for each in group.users.values() if each.token_env)


def _only_server_that_needs_it(group: Group, check: LoginCheck) -> str:
    users = group.users
    needs = {} if group.unreadable else {name: check.need_of(each) for name, each in users.items()}
    private = _realms(users[name] for name, need in needs.items() if need.login)
    unclear = {name: need for name, need in needs.items() if need.login is None and users[name].realm not in private}
    if len(private) == 1:
        has_had_it = any(check.earlier.get(each.identity()) for each in users.values() if each.realm in private)
        if has_had_it or not unclear:
            return private[0]
    if group.unreadable:
        cause = f"the address of {' and '.join(group.unreadable)} cannot be read"
    elif len(private) > 1:
        cause = f"{' and '.join(private)} each need a login"
    elif unclear:
        cause = "; ".join(f"{name} may or may not need a login ({need.doubt})" for name, need in unclear.items())
    else:
        cause = "no server needs a login, though one may hide some issues without it"
    may_pass = len(private) < 2 and any(isinstance(need.outage, TransientError) for need in unclear.values())
    mistakes = "".join(f"\nOr first mend {name}: {mistake}" for name, mistake in group.mistakes.items())
    raise (TransientError if may_pass else InputError)(
        f"Cannot tell which server {group.variable} is for, so it was not sent: {cause}. {_how(group)}{mistakes}"
    )


def _how(group: Group) -> str:
    servers = "; ".join(
        f"{', '.join(name for name, each in group.users.items() if each.realm == realm)} on {realm}"
        for realm in _realms(group.users.values())
    )
    return (
        f"Give each project ({servers}) one of these lines:\n"
        f'  token_env = "{group.variable}"  # on the server that the token is for\n'
        '  token_env = ""  # on a public server\n'
        '  token_env = "OTHER_TOKEN"  # on a server with a token of its own, in that variable'
    )


def _realms(projects: Iterable[LiveSettings]) -> list[str]:
    return [*dict.fromkeys(each.realm for each in projects)]
