"""The manual lists the whole public surface, and nothing that was released has left it."""

import json
from pathlib import Path

import pytest

from tests.reference import GENERATED, KEYS, PAGES, SURFACES, regenerated

RELEASED = json.loads(Path(__file__).with_name("released_interface.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_generated_tables_are_up_to_date(page):
    text = page.read_text(encoding="utf-8")
    assert text.splitlines() == regenerated(text).splitlines(), "Run `make docs`."


def test_every_table_is_on_a_page():
    shown = {found[2] for page in PAGES for found in GENERATED.finditer(page.read_text(encoding="utf-8"))}
    assert shown >= SURFACES.keys() | KEYS.keys()


@pytest.mark.parametrize("heading", RELEASED)
def test_every_released_name_is_still_there(heading):
    today = SURFACES[heading][1]()
    assert [(row, name) for row, names in RELEASED[heading].items() for name in names if name not in today[row]] == []
