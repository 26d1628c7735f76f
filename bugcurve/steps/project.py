"""A configured project joined to what is stored of it."""

from dataclasses import dataclass, replace
from datetime import date, datetime

from bugcurve.config import ProjectConfig
from bugcurve.defects import Ledger, ProjectView
from bugcurve.errors import InputError
from bugcurve.forecast.documents import Freshness
from bugcurve.records import Notice, SourceFacts
from bugcurve.storage import Database, trackers


@dataclass(frozen=True)
class Observation:
    """The stored data of a project, and how far it can be trusted to be complete."""

    project: str
    ledger: Ledger
    live: bool
    synced_at: datetime  # when the last complete sync began
    observed_until: date
    notices: tuple[Notice, ...]  # from reading the source

    def view(self, as_of: date | None = None) -> ProjectView:
        """The project on `as_of`, by default the last day observed. Later days would look quiet, so are refused."""
        if as_of is None:
            return self.ledger.as_of(self.observed_until, with_plans=True)
        if as_of > self.observed_until:
            fix = "sync again" if self.live else "use a newer export, or set observed_until if it is complete to then"
            raise InputError(
                f"{self.project} was observed until {self.observed_until}, so nothing is known of {as_of}. "
                f"Choose an earlier day, or {fix}."
            )
        return self.ledger.as_of(as_of)


def last_day_observed(config: ProjectConfig, facts: SourceFacts, synced_at: datetime) -> date:
    return facts.observed_until or synced_at.astimezone(config.rules.zone).date()


def freshness(config: ProjectConfig, observed_until: date) -> Freshness:
    """A file's age is shown, but only a live tracker goes stale."""
    age, live = (datetime.now(config.rules.zone).date() - observed_until).days, config.source.live
    return Freshness(live=live, age_days=age, stale=live and age > config.readiness.stale_after_days)


class Project:
    def __init__(self, config: ProjectConfig, database: Database) -> None:
        self.name = config.name
        self.config = config
        self.database = database
        self._loaded: tuple[int, Observation] | None = None

    def observation(self) -> Observation:
        """Loaded once for each state of the store."""
        with self.database.reading() as connection:
            state = trackers.load_state(connection, self.name)
            if self._loaded and self._loaded[0] == state.revision:
                return self._loaded[1]
            facts, synced_at = self._complete_sync(state)
            issues = trackers.load_issues(connection, self.name)
            releases = trackers.load_releases(connection, self.name)
        rules = self.config.rules
        observation = Observation(
            project=self.name,
            ledger=Ledger(issues, releases, facts, rules, self.name),
            live=self.config.source.live,
            synced_at=synced_at,
            observed_until=last_day_observed(self.config, facts, synced_at),
            notices=facts.notices,
        )
        self._loaded = state.revision, observation
        return observation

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
