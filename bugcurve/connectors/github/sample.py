"""A quick look at a repository's newest issues and releases, in at most six requests."""

from contextlib import closing
from dataclasses import dataclass
from typing import Any

from bugcurve.common.progress import silent
from bugcurve.connectors.github.api import PAGE_SIZE, GitHubApi
from bugcurve.connectors.github.payloads import issue_from, release_from
from bugcurve.connectors.github.settings import GitHubSettings
from bugcurve.connectors.live.session import RefusalError
from bugcurve.errors import BugcurveError
from bugcurve.records import Issue, Release, SourceFacts

_PAGES = 3  # pull requests fill most of a busy repository's rows
_TIMEOUT_SECONDS = 10


@dataclass(frozen=True)
class Sample:
    issues: list[Issue]  # those updated last
    releases: list[Release]  # tags among them are undated
    facts: SourceFacts
    newest_number: int  # about how many rows a first sync lists


def take_sample(settings: GitHubSettings) -> Sample | None:
    """None if the repository cannot be read at once. Its first sync will say why."""
    try:
        api = GitHubApi(settings.without_retries(_TIMEOUT_SECONDS), silent)
        with closing(api.session), api.session.explaining():
            return _sample(api, settings.repo)
    except BugcurveError:
        return None


def _sample(api: GitHubApi, repo: str) -> Sample:
    repository = api.get(f"/repos/{repo}").body
    path = f"/repos/{repository.get('full_name') or repo}"
    answers = [api.get(f"{path}/issues", state="all", sort="updated", direction="desc", per_page=PAGE_SIZE)]
    while len(answers) < _PAGES and (following := answers[-1].next):
        answers.append(api.get(following))
    rows = {row["number"]: row for answer in answers for row in answer.rows}
    published = _first_page(api, f"{path}/releases")
    announced = {row["tag_name"] for row in published}
    tags = [Release(name=row["name"]) for row in _first_page(api, f"{path}/tags") if row["name"] not in announced]
    product = repository.get("name") or repo.partition("/")[2]
    return Sample(
        issues=[issue for row in rows.values() if (issue := issue_from(row))],
        releases=[*filter(None, map(release_from, published)), *tags],
        facts=SourceFacts(names_versions=False, labels_declare_bugs=True, product=product),
        newest_number=max(rows, default=0),
    )


def _first_page(api: GitHubApi, path: str) -> list[dict[str, Any]]:
    try:
        return api.get(path, per_page=PAGE_SIZE).rows
    except RefusalError:  # a repository used only for its issues may hold no commit
        return []
