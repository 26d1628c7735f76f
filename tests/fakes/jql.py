"""As much JQL as a sync has reason to send. Anything else is refused, as JIRA refuses what it cannot parse."""

import json
import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

_TEXT = r'"(?:[^"\\]|\\.)*"'
_CLAUSE = rf"(project|updated|key) (=|>=|<) ({_TEXT}|\w+)"
_QUERY = re.compile(rf"(?P<where>{_CLAUSE}(?: AND {_CLAUSE})*)(?: ORDER BY (?P<order>[\w ,]+))?")
_RESERVED = {"FIRST", "LAST", "AND", "ORDER", "IN"}


class JqlError(Exception):
    pass


@dataclass(frozen=True)
class Query:
    project: str
    since: datetime | None
    before: datetime | None
    from_key: str | None
    order: str


def parse(jql, zone, to_the_minute):
    match = _QUERY.fullmatch(jql)
    if not match:
        raise JqlError("Error in the JQL Query.")
    clauses = {(name, operator): value for name, operator, value in re.findall(_CLAUSE, match["where"])}
    if ("project", "=") not in clauses or clauses["project", "="].upper() in _RESERVED:
        raise JqlError("Error in the JQL Query: expecting a project, and quotes around a reserved word.")

    def text(value):
        return json.loads(value) if value and value.startswith('"') else value

    def time(value):
        if value is None:
            return None
        if value.isdigit():
            moment = datetime.fromtimestamp(0, UTC) + timedelta(milliseconds=int(value))
            return moment.replace(second=0, microsecond=0) if to_the_minute else moment
        return datetime.strptime(text(value), "%Y-%m-%d %H:%M").replace(tzinfo=zone)

    since, before = (time(clauses.get(("updated", operator))) for operator in (">=", "<"))
    return Query(text(clauses["project", "="]), since, before, text(clauses.get(("key", ">="))), match["order"] or "")
