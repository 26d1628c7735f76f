"""Choose how a new project's bugs are assigned to releases, from what its recent bugs state."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import timedelta

from bugcurve.config import ProjectConfig
from bugcurve.connectors.github import GitHubSettings
from bugcurve.connectors.github.budget import first_sync_note
from bugcurve.defects.classify import Classifier
from bugcurve.defects.reported import ENOUGH_SHARE, read_versions, stated_share
from bugcurve.records import Issue, Release, SourceFacts

_MOST_BUGS = 100
_FEWEST_BUGS = 5
_RECENT = timedelta(days=365)


@dataclass(frozen=True)
class Choice:
    settings: dict[str, str] = field(default_factory=dict)  # to add to the project's config
    findings: list[str] = field(default_factory=list)  # sentences for whoever is adding it


def choose_for_tracker(project: ProjectConfig) -> Choice:
    """Asks GitHub once. Nothing is chosen for another tracker, or for one that does not answer."""
    if not isinstance(project.source, GitHubSettings):
        return Choice()
    from bugcurve.connectors.github.sample import take_sample

    sample = take_sample(project.source)
    if sample is None:
        return Choice()
    choice = choose_for_issues(project, sample.issues, sample.releases, sample.facts)
    first_sync = first_sync_note(sample.newest_number, project.source)
    return Choice(choice.settings, [*choice.findings, first_sync]) if first_sync else choice


def choose_for_issues(
    project: ProjectConfig, issues: Sequence[Issue], releases: Sequence[Release], facts: SourceFacts
) -> Choice:
    if project.rules.attribution or facts.names_versions:
        return Choice()
    is_bug = Classifier(project.rules, facts.labels_declare_bugs, facts.translations).is_bug
    bugs = sorted(filter(is_bug, issues), key=lambda bug: bug.created)
    recent = sum(bugs[-1].created - bug.created <= _RECENT for bug in bugs[-_MOST_BUGS:])
    if recent < _FEWEST_BUGS:
        return Choice()
    share, heading = stated_share(read_versions(bugs, releases, (project.name, facts.product))[-recent:])
    found = f"{share:.0%} of recent bugs state one" + (f", under {heading!r}" if heading else "")
    if share < ENOUGH_SHARE:
        too_few = f"Bugs will be counted by when they were opened, not by version: only {found}."
        return Choice(findings=[too_few] if any(bug.version_clues for bug in bugs) or project.source.live else [])
    if not any(release.released for release in releases):
        advice = 'Once it has dated releases, set attribution = "reported".'
        return Choice(findings=[f"Bugs could be counted by version: {found}. {advice}"])
    return Choice({"attribution": "reported"}, [f"Bugs will be counted by the version that was run: {found}."])
