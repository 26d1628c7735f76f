"""Get each issue's whole changelog with a search, or do without where the server refuses."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any
from urllib.parse import quote

from bugcurve.connectors.jira.changelog import is_whole
from bugcurve.connectors.jira.client import Client
from bugcurve.connectors.live.session import OutageError, RefusalError

_BULK_ENTRIES = 1_000
_PAGE_ENTRIES = 100

_Json = dict[str, Any]


class Changelogs:
    def __init__(self, client: Client, wanted: bool) -> None:
        self._client = client
        self._expand = "changelog" if wanted else None
        self._has_worked = False
        self._ways = [self._in_bulk, self._one_by_one]  # to the rest of a changelog, while the server allows them
        self.whole = wanted  # whether every issue so far came with all of its changelog
        self.refusal = ""  # why not, unless the server simply has none

    def searched(self, search: Callable[[str | None], _Json]) -> _Json:
        """`search` is told what to expand."""
        if self._expand is None:
            return search(None)
        try:
            answer = search(self._expand)
        except (RefusalError, OutageError) as error:
            if self._has_worked or (isinstance(error, RefusalError) and error.status == 401):
                raise
            answer = search(None)  # if this fails too, the changelog was not the cause
            self._expand, self.whole = None, False
            self.refusal = str(error) if isinstance(error, RefusalError) else "it answered 500"
            return answer
        self._has_worked = True
        self._complete(answer["issues"])
        return answer

    def _complete(self, rows: Sequence[_Json]) -> None:
        for way in [*self._ways]:
            if cut := [row for row in rows if row.get("changelog") and not is_whole(row)]:
                try:
                    way(cut)
                except (RefusalError, OutageError) as error:
                    if isinstance(error, RefusalError) and error.status == 401:
                        raise
                    self._ways.remove(way)
        for row in rows:
            if not is_whole(row):
                self.whole = False
                if row.get("changelog"):
                    self.refusal = f"that of {row['key']} is cut short"

    def _in_bulk(self, rows: Sequence[_Json]) -> None:
        entries: dict[str, list[_Json]] = defaultdict(list)
        query: _Json = {"issueIdsOrKeys": [row["id"] for row in rows], "maxResults": _BULK_ENTRIES}
        tokens = set()
        while True:
            answer = self._client.ask("changelog/bulkfetch", query, post=True)
            for log in answer.get("issueChangeLogs") or ():
                entries[str(log["issueId"])] += log["changeHistories"]
            if not (token := answer.get("nextPageToken")) or token in tokens:
                break
            tokens.add(token)
            query["nextPageToken"] = token
        for row in rows:
            _fill(row, entries[str(row["id"])])

    def _one_by_one(self, rows: Sequence[_Json]) -> None:
        for row in rows:
            entries: list[_Json] = []
            path = f"issue/{quote(str(row['id']), safe='')}/changelog"
            while len(entries) < (row["changelog"].get("total") or 0):
                page = self._client.ask(path, {"startAt": len(entries), "maxResults": _PAGE_ENTRIES})["values"]
                if not page:
                    break
                entries += page
            _fill(row, entries)


def _fill(row: _Json, entries: list[_Json]) -> None:
    distinct = [*{entry.get("id", at): entry for at, entry in enumerate(entries)}.values()]
    if len(distinct) > len(row["changelog"].get("histories") or ()):
        row["changelog"]["histories"] = distinct
