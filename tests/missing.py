import os

import pytest


def give_up(reason):
    """Skip a test that lacks its server or tool, unless the machine is meant to have them all."""
    (pytest.fail if os.environ.get("BUGCURVE_TEST_ALL") else pytest.skip)(reason)
