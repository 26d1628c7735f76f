"""Keep the outputs true for as long as `serve` runs, without publishing every project after each one's run."""

import time

from bugcurve.config import Config
from bugcurve.errors import BugcurveError
from bugcurve.steps.publish import publish
from bugcurve.storage import Database, views
from bugcurve.storage.runs import error_text, record_failure

# While runs are at work. The second keeps publishing to a small share of the night, however many projects there are.
_LEAST_SECONDS_BETWEEN = 60
_LEAST_MULTIPLE_OF_ITS_COST = 20


class Republisher:
    def __init__(self) -> None:
        self._wanted_since: float | None = None
        self._is_urgent = False
        self._unpublished: set[str] = set()
        self._health: object = None
        self._cost = 0.0

    def want(self, *unpublished: str, urgently: bool = False) -> None:
        """`unpublished` are projects whose runs left publishing to us, and so have failed if it does."""
        self._wanted_since = self._wanted_since or time.monotonic()
        self._unpublished.update(unpublished)
        self._is_urgent |= urgently

    def watch_health(self, database: Database) -> None:
        """Data goes stale, and runs by hand are killed, without a word to us."""
        with database.reading() as connection:
            health = views.health_by_project(connection)
        if health != self._health:
            self._health = health
            self.want()

    def is_due(self, is_idle: bool) -> bool:
        if self._wanted_since is None:
            return False
        patience = max(_LEAST_SECONDS_BETWEEN, _LEAST_MULTIPLE_OF_ITS_COST * self._cost)
        return is_idle or self._is_urgent or time.monotonic() - self._wanted_since > patience

    def publish(self, config: Config, database: Database) -> None:
        unpublished, started = self._unpublished, time.process_time()
        self._wanted_since, self._is_urgent, self._unpublished = None, False, set()
        try:
            publish(config, database)
        except Exception as error:
            message = f"Could not publish the report: {error_text(error)}"
            for name in unpublished.intersection(config.names):
                record_failure(database, name, message)
            raise BugcurveError(message) from None
        self._cost = time.process_time() - started
