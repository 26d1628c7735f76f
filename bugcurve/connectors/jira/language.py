"""Have JIRA answer in English, and find out what the account's language calls the same things."""

from collections.abc import Iterable

from bugcurve.connectors.jira.client import Client
from bugcurve.connectors.live.session import RefusalError, TrackerSession

_ENGLISH = {"Accept-Language": "en", "X-Force-Accept-Language": "true"}
_LISTS = {"type": "issuetype", "priority": "priority", "resolution": "resolution"}


def ask_for_english(session: TrackerSession, english: bool = True) -> None:
    for header, value in _ENGLISH.items():
        if english:
            session.headers[header] = value
        else:
            session.headers.pop(header, None)


def translations(client: Client, session: TrackerSession, fields: Iterable[str]) -> list[list[str]] | None:
    """Each translated value of the `fields`, with its English. None if the server does not list them."""

    def listed(field: str, english: bool) -> dict[str, str]:
        ask_for_english(session, english)
        rows = session.confirmed(lambda: client.ask(_LISTS[field]), lambda rows: not rows)
        return {row["id"]: row["name"] for row in rows}

    pairs = set()
    try:
        for field in fields:
            own, english = listed(field, english=False), listed(field, english=True)
            if not own or not english:
                return None
            pairs |= {(name, english[id_]) for id_, name in own.items() if english.get(id_, name) != name}
    except RefusalError as refusal:
        if refusal.status == 401 and "Authorization" in session.headers:
            raise
        return None
    return sorted(map(list, pairs))
