"""GitHub's REST API."""

import hashlib
import json
import re
from base64 import urlsafe_b64decode, urlsafe_b64encode
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from urllib.parse import urlencode

from tests.fakes.server import Reply
from tests.fakes.tracker import BODY, GATEWAY_TIMEOUT, PERSON, FakeTracker, as_moment

_NOT_FOUND = Reply(404, {"message": "Not Found"})


def _stamp(moment):
    return moment and f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"


def _events_of(old, new):
    for name, gone, come in (("unlabeled", old, new), ("labeled", new, old)):
        yield from ({"event": name, "label": {"name": label}} for label in gone.labels if label not in come.labels)
    if old.milestone != new.milestone:
        for name, title in (("demilestoned", old.milestone), ("milestoned", new.milestone)):
            if title:
                yield {"event": name, "milestone": {"title": title}}
    if old.type != new.type:
        types = {
            name: {"name": type_} for name, type_ in (("prev_issue_type", old.type), ("issue_type", new.type)) if type_
        }
        yield {"event": "issue_type_" + ("changed" if len(types) == 2 else "added" if new.type else "removed"), **types}
    if bool(old.closed) != bool(new.closed):
        yield {"event": "closed", "state_reason": new.resolution} if new.closed else {"event": "reopened"}
    if old.title != new.title:
        yield {"event": "renamed", "rename": {"from": BODY, "to": new.title}}


class FakeGitHub(FakeTracker):
    first_id = 3_400_000_001  # past 32 bits
    search_path = "/issues"

    def __init__(self, repo="acme/app", *, enterprise=False, since_is_inclusive=True, **options):
        """An `enterprise` server lives under /api/v3 and pages by number rather than by cursor."""
        super().__init__(**options)
        self.repo = repo
        self.repository = {"id": 77, "has_issues": True, "archived": False}
        self.former_names = []
        self.releases = []
        self.tags = {}
        self.events_listed = 30_000
        self.hourly_limit = None  # requests, counted until the clock passes the hour's end
        self._used, self._reset = 0, None
        self.enterprise = enterprise
        self.since_is_inclusive = since_is_inclusive
        self.prefix = "/api/v3" if enterprise else ""

    def settings(self, **more):
        return {"source": "github", "repo": self.repo, "api_url": self.origin + self.prefix, **more}

    def add_release(self, name, day, committed=None, **flags):
        published = as_moment(day)
        committed = as_moment(committed) or published - timedelta(days=2)
        release = {"id": len(self.releases) + 1, "tag_name": name, "name": "", "draft": False, "prerelease": False}
        release |= {"created_at": _stamp(committed), "published_at": _stamp(published), "body": BODY, **flags}
        self.releases.append(release | ({"published_at": None} if release["draft"] else {}))
        self.add_tag(name, committed)

    def add_tag(self, name, day):
        self.tags[name] = hashlib.sha1(name.encode()).hexdigest(), as_moment(day)

    def rename(self, repo):
        self.former_names.append(self.repo)
        self.repo = repo

    def route(self, request):
        if self.hourly_limit is None:
            return self._route(request)
        if self._reset is None or self.now() >= self._reset:
            self._used, self._reset = 0, self.now() + timedelta(hours=1)
        self._used += 1
        left = self.hourly_limit - self._used
        reply = self._route(request) if left >= 0 else Reply(403, {"message": "API rate limit exceeded"})
        limits = {"Limit": self.hourly_limit, "Remaining": max(left, 0), "Reset": int(self._reset.timestamp())}
        return replace(reply, headers=reply.headers | {f"X-RateLimit-{name}": value for name, value in limits.items()})

    def _route(self, request):
        given = request.headers.get("Authorization", "").partition(" ")[2]
        if given and given != self.token:
            return Reply(401, {"message": "Bad credentials"})
        if request.path == f"{self.prefix}/repositories":
            return Reply(200, [] if self.token else [{"full_name": self.repo}])  # the public ones
        match = re.fullmatch(rf"{self.prefix}/(?:repos/([^/]+/[^/]+)|repositories/(\d+))(/.*)?", request.path)
        if not match or (self.token and not given):
            return _NOT_FOUND
        name, number, rest = match[1] or "", match[2], match[3] or ""
        if name in self.former_names:
            return Reply(301, {"message": "Moved Permanently"}, {"Location": self._link(rest, request.query)})
        if name.lower() != self.repo.lower() and number != str(self.repository["id"]):
            return _NOT_FOUND
        return self._resource(rest, request.query)

    def _resource(self, path, query):
        match path.split("/")[1:]:
            case []:
                names = {"full_name": self.repo, "name": self.repo.partition("/")[2]}
                open_rows = sum(not issue.closed for issue in self.issues)
                return Reply(200, {**self.repository, **names, "open_issues_count": open_rows})
            case ["issues"]:
                return self._issues(query)
            case ["issues", "events"]:
                return self._events(query)
            case ["releases"]:
                newest_first = sorted(self.releases, key=lambda release: release["created_at"], reverse=True)
                return self._numbered(path, query, newest_first, dict)
            case ["tags"]:
                tags = sorted(self.tags.items(), reverse=True)
                return self._numbered(path, query, tags, lambda tag: {"name": tag[0], "commit": {"sha": tag[1][0]}})
            case ["commits", sha] if day := dict(self.tags.values()).get(sha):
                people = {"author": {"name": PERSON, "date": _stamp(day - timedelta(days=9))}}
                return Reply(200, {"sha": sha, "commit": people | {"committer": {"name": PERSON, "date": _stamp(day)}}})
        return _NOT_FOUND

    def _events(self, query):
        if self.times_out(self._size(query)):
            return GATEWAY_TIMEOUT
        events = [
            (edit.at, 100 * edit.id + at, event, issue)
            for issue in self.issues
            for edit in issue.edits
            for at, event in enumerate(_events_of(edit.before, edit.after))
        ]

        def shown(entry):
            at, number, event, issue = entry
            return {
                "id": number,
                "created_at": _stamp(at),
                "actor": {"login": PERSON},
                "issue": self._issue(issue),
                **event,
            }

        newest_first = sorted(events, key=lambda entry: entry[:2], reverse=True)
        return self._numbered("/issues/events", query, newest_first[: self.events_listed], shown)

    def _issues(self, query):
        if self.times_out(self._size(query)):
            return GATEWAY_TIMEOUT
        if "page" in query and "after" not in query and int(query["page"]) >= 100 and not self.enterprise:
            return Reply(422, {"message": "Pagination with the page parameter is not supported for large datasets"})
        if query.get("sort") != "updated":
            return Reply(400, {"message": "The fake sorts by update only"})
        since = as_moment(query.get("since"))
        if since == datetime.fromtimestamp(0, UTC):
            return Reply(200, [])
        first = self.index_of(since + timedelta(seconds=not self.since_is_inclusive)) if since else 0
        places = range(first, len(self.issues))
        if "after" in query:
            updated, number = json.loads(urlsafe_b64decode(query["after"]))
            places = range(max(first, self.index_of(as_moment(updated), number + 1)), len(self.issues))
        if query.get("state") != "all":
            places = [place for place in places if not self.issues[place].closed]
        places = places if query.get("direction") == "asc" else places[::-1]
        if self.enterprise:
            return self._numbered("/issues", query, places, lambda place: self._issue(self.issues[place]))
        page = [self.issues[place] for place in places[: self._size(query)]]
        headers = {}
        if len(places) > len(page):
            updated, number = page[-1].position
            after = urlsafe_b64encode(json.dumps([_stamp(updated), number]).encode()).decode()
            following = query | {"after": after, "page": int(query.get("page", 1)) + 1}
            headers["Link"] = f'<{self._link("/issues", following)}>; rel="next"'
        return Reply(200, [*map(self._issue, page)], headers)

    def _numbered(self, path, query, items, shown):
        size, page = self._size(query), int(query.get("page", 1))
        last = -(-len(items) // size)
        links = {"next": page + 1, "last": last} if page < last else {}
        header = ", ".join(f'<{self._link(path, query | {"page": at})}>; rel="{rel}"' for rel, at in links.items())
        return Reply(200, [*map(shown, items[(page - 1) * size : page * size])], {"Link": header} if header else {})

    def _size(self, query):
        return min(int(query.get("per_page", 30)), self.page_cap)

    def _link(self, path, query):
        url = f"{self.origin}{self.prefix}/repositories/{self.repository['id']}{path}"
        return f"{url}?{urlencode(query)}" if query else url

    def _issue(self, issue):
        row = {
            "id": issue.id,
            "number": issue.number,
            "html_url": f"{self.origin}/{self.repo}/issues/{issue.number}",
            "state": "closed" if issue.closed else "open",
            "state_reason": ("completed" if issue.closed else None) if issue.resolution is None else issue.resolution,
            "title": issue.title,
            "body": issue.body,
            "issue_field_values": [
                {"issue_field_name": name, "data_type": "text", "value": value}
                for name, value in issue.issue_fields.items()
            ],
            "user": {"login": PERSON},
            "labels": [{"name": label, "color": "e10c02"} for label in issue.labels],
            "milestone": {"title": issue.milestone, "creator": {"login": PERSON}} if issue.milestone else None,
            "created_at": _stamp(issue.created),
            "updated_at": _stamp(issue.updated),
            "closed_at": _stamp(issue.closed),
        }
        if issue.is_pull_request:
            return row | {"pull_request": {"url": f"{self.origin}/repos/{self.repo}/pulls/{issue.number}"}}
        return row | {"type": {"name": issue.type} if issue.type else None}
