"""The REST APIs of JIRA Server (or Data Center) and JIRA Cloud."""

import json
from base64 import b64encode, urlsafe_b64decode, urlsafe_b64encode
from dataclasses import replace
from datetime import datetime, timedelta, timezone
from itertools import count, groupby
from urllib.parse import unquote
from zlib import crc32

from tests.fakes import jql
from tests.fakes.server import Reply
from tests.fakes.tracker import BODY, GATEWAY_TIMEOUT, PERSON, FakeTracker

_ACCOUNT_ZONE = timezone(timedelta(hours=-7))
_NO_SUCH_PAGE = Reply(404, "<html><body>Oops, you've found a dead link.</body></html>", {"Content-Type": "text/html"})


def _error(status, message):
    return Reply(status, {"errorMessages": [message], "errors": {}})


def _stamp(moment):
    if moment is None:
        return None
    local = moment.astimezone(_ACCOUNT_ZONE)
    return f"{local:%Y-%m-%dT%H:%M:%S}.{local.microsecond // 1000:03}{local:%z}"


def _named(names):
    return [{"name": name} for name in names]


def _id(name):
    return str(crc32(name.encode(errors="replace")))


def _choices(issue):
    """The fields that hold one of the site's values."""
    return {
        "issuetype": issue.type,
        "status": issue.status or ("Cerrada" if issue.closed else "Abierta"),
        "resolution": ("Fixed" if issue.closed else "") if issue.resolution is None else issue.resolution,
        "priority": issue.priority,
    }


def _item(field, old, new, old_id=None, new_id=None):
    return {"field": field, "fieldtype": "jira", "from": old_id, "fromString": old, "to": new_id, "toString": new}


class _FakeJira(FakeTracker):
    search_path = "/search"
    deployment: str
    prefix = ""

    def __init__(self, key="APP", *, to_the_minute=False, **options):
        """A server that works `to_the_minute` rounds the times in a query down."""
        super().__init__(**options)
        self.key = key
        self.project = {"id": "10000", "name": "App"}
        self.former_keys = []
        self.versions = []
        self.to_the_minute = to_the_minute
        self.account_language = {}  # what it calls the English names, unless a request forces English
        self.refuses_changelogs = False
        self._version_ids = count(12_300)
        self._ids_of_versions = {}  # by every name that they have had

    @property
    def url(self):
        return self.origin + self.prefix

    def settings(self, **more):
        return {"source": "jira", "url": self.url, "key": self.key, **more}

    def add_release(self, name, day=None, released=None):
        """Released if it has a day, unless `released` says otherwise."""
        version = {"id": str(next(self._version_ids)), "name": name, "archived": False}
        self._ids_of_versions[name] = version["id"]
        version["released"] = day is not None if released is None else released
        self.versions.append(version | ({"releaseDate": str(day), "userReleaseDate": "1/janv./70"} if day else {}))

    def rename_release(self, old, new):
        """The issues that name it are not marked as updated."""
        next(version for version in self.versions if version["name"] == old)["name"] = new
        self._ids_of_versions[new] = self._ids_of_versions[old]
        for issue in self.issues:
            issue.affects_versions = tuple(new if name == old else name for name in issue.affects_versions)

    def rename(self, key):
        self.former_keys.append(self.key)
        self.key = key

    def route(self, request):
        return self._api(request, self.prefix, self._accepts(request.headers.get("Authorization")))

    def _api(self, request, prefix, logged_in):
        """A failed login is treated as no login, and only a header says so."""
        if not request.path.startswith(f"{prefix}/rest/api/2/"):
            return _NO_SUCH_PAGE
        path = [*map(unquote, request.path.removeprefix(f"{prefix}/rest/api/2/").split("/"))]
        try:
            reply = self._resource(path, request, logged_in, may_see=logged_in or not self.token)
        except jql.JqlError as error:
            reply = _error(400, str(error))
        if "Authorization" in request.headers and not logged_in:
            return replace(reply, headers={"X-Seraph-LoginReason": "AUTHENTICATED_FAILED"})
        return reply

    def _resource(self, path, request, logged_in, may_see):
        match path:
            case ["serverInfo"]:
                return Reply(
                    200, {"baseUrl": self.url, "versionNumbers": [9, 12, 0], "deploymentType": self.deployment}
                )
            case ["myself"]:
                return Reply(200, {"displayName": PERSON}) if logged_in else Reply(401, "Client must be authenticated")
            case ["project"]:
                return Reply(200, [{**self.project, "key": self.key}] if may_see else [])
            case ["project", key, *rest]:
                if not may_see or key not in (self.key, self.project["id"], *self.former_keys):
                    return _error(404, f"No project could be found with key '{key}'.")
                return Reply(
                    200, self.versions if rest else {**self.project, "key": self.key, "lead": {"name": PERSON}}
                )
            case ["issuetype" | "priority" | "resolution" as field]:
                names = {_choices(issue)[field] for issue in self.issues} - {""}
                return Reply(200, [self._choice(name, request) for name in sorted(names)])
            case ["search", *rest]:
                if self.refuses_changelogs and "expand" in request.query:
                    return _error(400, "Expanding the changelog is not allowed.")
                if request.method == "GET" and self.times_out(
                    min(int(request.query.get("maxResults", 50)), self.page_cap)
                ):
                    return GATEWAY_TIMEOUT
                return self._search(rest, request, may_see)
        return _NO_SUCH_PAGE

    def _found(self, text):
        """The places in the index of the issues that match, in the order asked for."""
        query = jql.parse(text, _ACCOUNT_ZONE, self.to_the_minute)
        if query.project != self.key:
            raise jql.JqlError(f"The value '{query.project}' does not exist for the field 'project'.")
        first = self.index_of(query.since) if query.since else 0
        places = range(first, self.index_of(query.before) if query.before else len(self.issues))
        if query.from_key:
            number = int(query.from_key.rpartition("-")[2])
            if not any(issue.number == number for issue in self.issues):
                raise jql.JqlError(f"An issue with key '{query.from_key}' does not exist for field 'key'.")
            places = [place for place in places if self.issues[place].number >= number]
        match query.order:
            case "updated ASC, key ASC" | "":
                return places
            case "updated DESC, key DESC":
                return places[::-1]
            case "key ASC":
                return sorted(places, key=lambda place: self.issues[place].number)
        raise jql.JqlError(f"Not able to sort using '{query.order}'.")

    def _choice(self, name, request):
        forced = request.headers.get("X-Force-Accept-Language") == "true" and request.headers["Accept-Language"] == "en"
        return {"id": _id(name), "name": name if forced else self.account_language.get(name, name)} if name else None

    def _histories(self, issue):
        return [
            {
                "id": str(edit.id),
                "author": {"displayName": PERSON},
                "created": _stamp(edit.at),
                "items": [*self._items(edit.before, edit.after)],
            }
            for edit in issue.edits
        ]

    def _items(self, old, new):
        yield _item("description", BODY, BODY)
        for (field, was), now in zip(_choices(old).items(), _choices(new).values(), strict=True):
            if was != now:
                yield _item(field, was or None, now or None, _id(was) if was else None, _id(now) if now else None)
        if {*old.labels} != {*new.labels}:
            yield _item("labels", " ".join(old.labels), " ".join(new.labels))
        for field, name in (("Version", "affects_versions"), ("Fix Version", "fix_versions")):
            was, now, ids = getattr(old, name), getattr(new, name), self._ids_of_versions
            yield from (_item(field, each, None, old_id=ids.get(each)) for each in was if each not in now)
            yield from (_item(field, None, each, new_id=ids.get(each)) for each in now if each not in was)

    def _changelog(self, histories):
        return {"startAt": 0, "maxResults": len(histories), "total": len(histories), "histories": histories}

    def _issue(self, place, request):
        issue, wanted = self.issues[place], request.query.get("fields", "*all")
        choices = {field: self._choice(name, request) for field, name in _choices(issue).items()}
        category = {"key": "done", "name": "Listo"} if issue.closed else {"key": "new", "name": "Por hacer"}
        fields = {
            "summary": issue.title,
            "description": BODY,
            "reporter": {"displayName": PERSON},
            **choices,
            "status": choices["status"] | {"statusCategory": category},
            "created": _stamp(issue.created),
            "updated": _stamp(issue.updated),
            "resolutiondate": _stamp(issue.closed) if choices["resolution"] else None,
            "labels": [*issue.labels],
            "versions": _named(issue.affects_versions),
            "fixVersions": _named(issue.fix_versions),
            "components": _named(issue.components),
        }
        if self.deployment == "Cloud":
            fields["statuscategorychangedate"] = _stamp(issue.closed or issue.created)
        shown = fields if wanted == "*all" else {name: fields[name] for name in wanted.split(",") if name in fields}
        row = {"id": str(issue.id), "key": f"{self.key}-{issue.number}", "fields": shown}
        if request.query.get("expand") == "changelog":
            row["changelog"] = self._changelog(self._histories(issue))
        return row


class FakeJiraServer(_FakeJira):
    deployment = "Server"

    def __init__(self, key="APP", *, context_path="/jira", window=10_000, past_window="500", **options):
        """Past the result `window` it answers "500", an "empty page", or one that also has "no total"."""
        super().__init__(key, **options)
        self.prefix, self.window, self.past_window = context_path, window, past_window

    def _accepts(self, authorization):
        return authorization == f"Bearer {self.token}"

    def _search(self, path, request, may_see):
        if path:
            return _NO_SUCH_PAGE
        if not may_see:
            return _error(400, f"The value '{self.key}' does not exist for the field 'project'.")
        query = request.query
        start, size = int(query.get("startAt", 0)), min(int(query.get("maxResults", 50)), self.page_cap)
        found = self._found(query["jql"])
        if start + size > self.window and self.past_window == "500":
            return _error(500, "Result window is too large")
        page = found[start : start + size] if start + size <= self.window else []
        issues = [self._issue(place, request) for place in page]
        total = 0 if not page and start and self.past_window == "no total" else len(found)
        return Reply(200, {"startAt": start, "maxResults": size, "total": total, "issues": issues})


class FakeJiraCloud(_FakeJira):
    deployment = "Cloud"
    cloud_id = "0000-1111"
    email = "ada@example.invalid"

    def __init__(self, key="APP", *, scoped=False, **options):
        """A `scoped` token works only under /ex/jira/, which stands in for Atlassian's gateway."""
        super().__init__(key, **options)
        self.scoped = scoped

    def route(self, request):
        if request.path == "/_edge/tenant_info":
            return Reply(200, {"cloudId": self.cloud_id})
        gateway = f"/ex/jira/{self.cloud_id}"
        by_gateway = request.path.startswith(gateway)
        basic = "Basic " + b64encode(f"{self.email}:{self.token}".encode()).decode()
        logged_in = request.headers.get("Authorization") == basic and by_gateway == self.scoped
        return self._api(request, gateway if by_gateway else "", logged_in)

    def _changelog(self, histories):
        """Only the newest 40, newest first."""
        return super()._changelog(histories) | {"maxResults": 40, "histories": histories[::-1][:40]}

    def _resource(self, path, request, logged_in, may_see):
        visible = {str(issue.id): issue for issue in self.issues if may_see} if "changelog" in path else {}
        match path:
            case ["changelog", "bulkfetch"] if request.method == "POST":
                return self._bulk_changelogs(json.loads(request.body), visible)
            case ["issue", issue_id, "changelog"] if issue_id in visible:
                entries, start = self._histories(visible[issue_id]), int(request.query.get("startAt", 0))
                return Reply(200, {"total": len(entries), "values": entries[start : start + 30]})
        return super()._resource(path, request, logged_in, may_see)

    def _bulk_changelogs(self, query, visible):
        """Its times are numbers, and a page may end within an issue."""
        entries = [
            (issue_id, entry | {"created": round(datetime.fromisoformat(entry["created"]).timestamp() * 1000)})
            for issue_id in query["issueIdsOrKeys"]
            if issue_id in visible
            for entry in self._histories(visible[issue_id])
        ]
        start = int(query.get("nextPageToken", 0))
        page = groupby(entries[start : start + 30], key=lambda pair: pair[0])
        logs = [{"issueId": issue_id, "changeHistories": [entry for _, entry in own]} for issue_id, own in page]
        token = {"nextPageToken": str(start + 30)} if start + 30 < len(entries) else {}
        return Reply(200, {"issueChangeLogs": logs, **token})

    def _search(self, path, request, may_see):
        if path == ["approximate-count"] and request.method == "POST":
            return Reply(200, {"count": len(self._found(json.loads(request.body)["jql"])) if may_see else 0})
        if path != ["jql"]:
            return _error(410, "The requested API has been removed. Please migrate to /rest/api/3/search/jql.")
        query = request.query
        size = int(query.get("maxResults", 50))
        if not 1 <= size <= 5_000:
            return _error(400, "The max results parameter has to be between 1 and 5,000.")
        found = self._found(query["jql"]) if may_see else []
        # What a token holds is not documented, so this is the worst case: an offset.
        start = int(urlsafe_b64decode(query["nextPageToken"])) if "nextPageToken" in query else 0
        page = found[start : start + min(size, self.page_cap)]
        fields = query.get("fields")
        issues = [self._issue(at, request) if fields else {"id": str(self.issues[at].id)} for at in page]
        end = start + len(page)
        token = {"nextPageToken": urlsafe_b64encode(str(end).encode()).decode()} if end < len(found) else {}
        return Reply(200, {"issues": issues, "isLast": not token, **token})
