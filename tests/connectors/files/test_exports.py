"""Small exports in the shapes that real trackers write, with invented rows. `expected.json` has the right values."""

import json
from pathlib import Path

import pytest

EXPORTS = Path(__file__).parent / "exports"
CASES = json.loads((EXPORTS / "expected.json").read_text("utf-8"))


def cases(kind):
    return [pytest.param(case, id=case["file"]) for case in CASES if case["kind"] == kind]


@pytest.mark.parametrize("case", cases("issues"))
def test_an_export_gives_the_right_bugs_with_no_option(cli, case):
    expected, release = case["expect"], ("--release", case.get("release", "all"), "--json")
    releases = ("--releases", EXPORTS / case["releases"]) if "releases" in case else ()
    added = cli("add", EXPORTS / case["file"], "--name", "p", *releases, "--json").json
    counts = cli("counts", "p", "--bin", "day", *release).json
    assert "export_goes_on" not in [warning["code"] for warning in counts["warnings"]]
    first = next((each["start"] for each in counts["bins"] if each["count"]), None)
    found = {"bugs": added["contents"]["bugs"], "open": counts["open"], "first_created": first}
    if expected.keys() - found.keys():
        forecast = cli("forecast", "p", "--horizon", 30, *release).json
        found["open_blockers"] = forecast["open_blockers"]
        assert forecast["new_bugs"]["quantiles"]["0.95"] <= expected.get("new_bugs_at_most", float("inf"))
        assert expected.get("warning", "") in " ".join(warning["message"] for warning in forecast["warnings"])
    exact = expected.keys() - {"new_bugs_at_most", "warning"}
    assert {key: found[key] for key in exact} == {key: expected[key] for key in exact}


@pytest.mark.parametrize("case", cases("counts"))
def test_a_file_of_counts_gives_the_right_total_or_is_refused(cli, case):
    expected, fitted = case["expect"], cli("fit", EXPORTS / case["file"], "--model", "goel-okumoto", "--json")
    if "intervals" in expected:
        assert (fitted.json["found"], fitted.json["intervals"]) == (expected["total"], expected["intervals"])
    else:
        assert fitted.code == 2
    assert expected.get("refused", "") in fitted.stderr
