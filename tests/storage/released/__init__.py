"""A database of each released format, written by that release from simulated data. Never rewrite one."""

from datetime import date
from pathlib import Path

FOLDER = Path(__file__).parent
LAST_DAY = date(2026, 12, 1)
