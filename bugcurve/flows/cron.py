"""A project's schedule, rewritten so that Prefect can read it only as the config's parser does.

The two differ on where seconds stand, on steps, and on whether a day of the month and a weekday must both match.
"""

import re
from collections.abc import Collection
from datetime import UTC, datetime
from typing import NamedTuple

from cronsim import CronSim

_READ_ALIKE = re.compile(r"\*/\d+|[a-z]{3}-[a-z]{3}", re.IGNORECASE)
_LONGEST_MONTHS = (31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


class PrefectCron(NamedTuple):
    cron: str
    day_or: bool


def for_prefect(schedule: str) -> PrefectCron:
    read = CronSim(schedule, datetime.now(UTC))
    written = schedule.split()
    *_, minute, hour, day, month, weekday = written
    weekdays = {each % 7 if isinstance(each, int) else _nth_weekday(*each) for each in read.weekdays}
    day = _field(day, {"L" if each == CronSim.LAST else each for each in read.days}, range(1, 32))
    weekday = _field(weekday, weekdays, range(7))
    if not read.day_and and "*" in (day, weekday):  # either is enough, and one is every day
        day = weekday = "*"
    if min(read.days) > max(_LONGEST_MONTHS[each - 1] for each in read.months):  # only the weekday can ever match
        day = "*"
    fields = [
        _field(minute, read.minutes, range(60)),
        _field(hour, read.hours, range(24)),
        day,
        _field(month, read.months, range(1, 13)),
        weekday,
        *([_field(written[0], read.seconds, range(60))] if len(written) == 6 else []),
    ]
    return PrefectCron(" ".join(fields), day_or=not read.day_and or "*" in (day, weekday))


def _nth_weekday(weekday: int, nth: int) -> str:
    return f"L{weekday % 7}" if nth == CronSim.LAST else f"{weekday % 7}#{nth}"


def _field(written: str, values: Collection[int | str], possible: range) -> str:
    if all(each in values for each in possible):
        return "*"
    if len(values) > 1 and _READ_ALIKE.fullmatch(written):
        return written
    return ",".join(sorted(map(str, values), key=lambda text: (len(text), text)))
