"""Whatever schedule the config accepts, Prefect's server must fire at the moments that the config's parser gives."""

import asyncio
from datetime import UTC, datetime
from itertools import islice, product

import pytest
from cronsim import CronSim
from pydantic import ValidationError

from bugcurve.config import Schedule
from bugcurve.flows.cron import for_prefect

pytestmark = pytest.mark.xdist_group("prefect")

START = datetime(2026, 1, 1, 0, 0, 0, 1, UTC)
DAYS = ["*", "*/2", "1-31", "13", "5/10", "L", "LW", "31", "*/31"]
WEEKDAYS = ["*", "*/2", "7", "5-7", "0-6", "mon-fri", "SAT", "4/2", "5L", "7#2", "1,5#2", "1#1,5L"]
TIMES = ["*/7 */5", "5/20 3-3", "*/90 1-20/6", "0,30 */24", "*/15 10 2", "59 0 0"]


def test_prefect_fires_when_the_config_says(tmp_path, monkeypatch):
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    from prefect.server.schemas.schedules import CronSchedule

    schedules = [f"0 2 {day} {month} {weekday}" for day, month, weekday in product(DAYS, ("*", "feb", "*/5"), WEEKDAYS)]
    accepted = 0
    for schedule in [*schedules, *(f"{time} * jan-mar *" for time in TIMES)]:
        try:
            Schedule(schedule=schedule)
        except ValidationError:
            continue
        accepted += 1
        theirs = asyncio.run(CronSchedule(**for_prefect(schedule)._asdict(), timezone="UTC").get_dates(8, START))
        assert theirs == [*islice(CronSim(schedule, START), 8)], schedule
    assert accepted > 200


@pytest.mark.parametrize("schedule", ["0 2 * * *", "30 5 * * mon-fri", "*/5 * * * *", "0 2 1,15 * 0"])
def test_an_ordinary_schedule_is_left_as_it_is(schedule):
    assert for_prefect(schedule) == (schedule, True)
