"""A configured project joined to what is stored of it."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import NamedTuple

from bugcurve.config import ProjectConfig
from bugcurve.defects import ProjectData, ProjectView
from bugcurve.errors import InputError
from bugcurve.records import DataWarning, SourceFacts
from bugcurve.reports.health import last_day_observed
from bugcurve.steps.fingerprint import Fingerprints
from bugcurve.storage import Database, trackers


@dataclass(frozen=True)
class Observation:
    """The stored data of a project, and how far it can be trusted to be complete."""

    project: str
    data: ProjectData
    live: bool
    synced_at: datetime  # when the last complete sync began
    observed_until: date
    warnings: tuple[DataWarning, ...]  # from reading the source

    def view(self, as_of: date | None = None) -> ProjectView:
        """The project on `as_of`, by default the last day observed. Later days would look quiet, so are refused."""
        if as_of is None:
            return self.data.as_of(self.observed_until, with_plans=True)
        if as_of > self.observed_until:
            fix = "sync again" if self.live else "use a newer export, or set observed_until if it is complete to then"
            raise InputError(
                f"{self.project} was observed until {self.observed_until}, so nothing is known of {as_of}. "
                f"Choose an earlier day, or {fix}."
            )
        return self.data.as_of(as_of)


class _Loaded(NamedTuple):
    revision: int
    observation: Observation
    fingerprints: Fingerprints


class Project:
    def __init__(self, config: ProjectConfig, database: Database) -> None:
        self.name = config.name
        self.config = config
        self.database = database
        self._loaded: _Loaded | None = None

    def observation(self) -> Observation:
        return self._load().observation

    def fingerprints(self) -> Fingerprints:
        return self._load().fingerprints

    def _load(self) -> _Loaded:
        """Once for each state of the store."""
        with self.database.reading() as connection:
            state = trackers.load_state(connection, self.name)
            if self._loaded and self._loaded.revision == state.revision:
                return self._loaded
            facts, synced_at = self._complete_sync(state)
            issues = trackers.load_issues(connection, self.name)
            releases = trackers.load_releases(connection, self.name)
        rules = self.config.rules
        observation = Observation(
            project=self.name,
            data=ProjectData(issues, releases, facts, rules, self.name),
            live=self.config.source.live,
            synced_at=synced_at,
            observed_until=last_day_observed(self.config, facts, synced_at),
            warnings=facts.warnings,
        )
        fingerprints = Fingerprints(self.config, issues, releases, facts, observation.observed_until)
        self._loaded = _Loaded(state.revision, observation, fingerprints)
        return self._loaded

    def closed_only(self) -> "Project":
        """The same project, counting closed bugs alone."""
        rules = self.config.rules.model_copy(update={"closed_only": True})
        return Project(replace(self.config, rules=rules), self.database)

    def _complete_sync(self, state: trackers.SyncState) -> tuple[SourceFacts, datetime]:
        if state.identity and state.identity != self.config.source.identity():
            problem = "now points at another source than the one stored"
        elif state.facts is None or state.last_complete_sync is None:
            problem = "has not finished its first sync" if state.identity else "has not been synced yet"
        else:
            return state.facts, state.last_complete_sync
        raise InputError(f"{self.name} {problem}. Run `bugcurve sync {self.name}`.")
