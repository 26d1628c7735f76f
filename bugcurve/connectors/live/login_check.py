"""Find out, without sending a token, whether a project needs a login.

A refusal alone proves little: a private project and a mistyped one both answer 404, and a page that is not JSON may be
about maintenance. So it counts only if the project is known to exist, or its server shows strangers nothing at all.
"""

import re
from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from requests import Response

from bugcurve.common.progress import Progress
from bugcurve.connectors.live.session import RedirectError, RefusalError, TrackerSession
from bugcurve.connectors.live.settings import LiveSettings
from bugcurve.errors import RunError

_LOGIN_WORDS = re.compile(r"log[-_ ]?[io]n|sign[-_ ]?in|\bsso\b|saml|oauth|authenticat|authoriz", re.IGNORECASE)
_QUICK_SECONDS = 5

# By the identity of each project that has been synced: whether it was with a token, if that is on record.
EarlierLogins = Mapping[str, bool | None]


@dataclass(frozen=True)
class Need:
    login: bool | None  # None if there is no telling
    doubt: str = ""
    outage: RunError | None = None  # if the server could not be asked


@dataclass(frozen=True)
class _Answer:
    body: Any = None  # if it was shown
    problem: str = ""
    hidden: bool = False  # refused in the way that something private is


class LoginCheck:
    def __init__(self, earlier: EarlierLogins, progress: Progress, quick: bool = False) -> None:
        self.earlier, self._progress, self._quick = earlier, progress, quick

    def need_of(self, project: LiveSettings) -> Need:
        logged_in = self.earlier.get(project.identity())
        try:
            answer = self._ask(project, project.project_url)
            if not answer.problem:
                # Single issues can be hidden within a public project.
                return Need(None, "it shows itself without a login, but last had a token") if logged_in else Need(False)
            if not answer.hidden:
                return Need(logged_in, answer.problem)
            was_synced = project.identity() in self.earlier
            is_private = logged_in is not False if was_synced else not self._shows_others(project)
        except RunError as error:
            return Need(logged_in, str(error).partition(" What was fetched")[0].rstrip("."), error)
        return Need(True) if is_private else Need(None, f"{answer.problem}, but the server is open to anyone")

    def _shows_others(self, project: LiveSettings) -> bool:
        if project.is_home_of_default_token:  # which has public and private projects side by side
            return False
        beside = [other for other in project.neighbours if other.server == project.server]
        return (
            any(name.startswith(f"{project.server}/") and token is False for name, token in self.earlier.items())
            or any(not self._ask(other, other.project_url).problem for other in beside)
            or bool(self._ask(project, project.projects_url).body)
        )

    def _ask(self, project: LiveSettings, address: str) -> _Answer:
        answers = project.group.answers
        if address not in answers:
            anonymous = project.model_copy(update={"token_env": ""})
            if self._quick or self.earlier.get(project.identity()) is not None:  # then the last sync can stand in
                anonymous = anonymous.without_retries(_QUICK_SECONDS if self._quick else project.timeout_seconds)
            with closing(TrackerSession(project.server, anonymous, self._progress, limit_pause=2)) as session:
                answers[address] = _answer(session, address)
        answer: _Answer = answers[address]
        return answer


def _answer(session: TrackerSession, address: str) -> _Answer:
    responses: list[Response] = []
    session.hooks["response"].append(lambda response, **_: responses.append(response))
    try:
        return _Answer(session.get(address).json())
    except (RefusalError, RedirectError) as refusal:
        problem = str(refusal) if isinstance(refusal, RefusalError) else f"{session.host} redirects to another host"
        return _Answer(problem=problem, hidden=any(map(_hides, responses)))


def _hides(response: Response) -> bool:
    if response.is_redirect:
        target = urlsplit(response.headers["Location"])
        return bool(_LOGIN_WORDS.search(target.netloc + target.path))
    with suppress(ValueError):
        said = str(response.json())  # a web page comes from a wrong address or a proxy, not from the tracker
        if response.status_code == 404 or (response.status_code == 403 and _LOGIN_WORDS.search(said)):
            return True
    return response.status_code == 401
