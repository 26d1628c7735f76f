import csv
import json
import re
import subprocess
from datetime import UTC, datetime
from pathlib import Path
from xml.etree import ElementTree

import pytest
from jsonschema import Draft202012Validator
from prometheus_client.parser import text_string_to_metric_families

from bugcurve.common.formatting import visible
from bugcurve.reports.escaping import file_name
from tests.reports.sites import AWKWARD_NAMES, days_ago, tool

REPOSITORY = Path(__file__).parents[2]
RULES = REPOSITORY / "config" / "prometheus-rules.yml"
AWKWARD_PROJECT = '../<b>"P"'


@pytest.fixture(params=["demo", "awkward"])
def output(request):
    return request.getfixturevalue(request.param)


def strict_json(path):
    return json.loads(path.read_bytes(), parse_constant=pytest.fail)


def rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return [*csv.DictReader(file)]


def samples(output, name):
    families = text_string_to_metric_families((output / "metrics.prom").read_text(encoding="utf-8"))
    return [sample for family in families for sample in family.samples if sample.name == f"bugcurve_{name}"]


def promtool(*arguments, **options):
    result = subprocess.run([tool("promtool"), *arguments], capture_output=True, check=False, **options)
    assert result.returncode == 0, result.stdout + result.stderr


def test_the_json_follows_its_published_schema(output):
    one, many = (strict_json(output / "schema" / f"{name}-v1.json") for name in ("forecast", "summary"))
    for schema in (one, many):
        Draft202012Validator.check_schema(schema)
    summary = strict_json(output / "summary.json")
    Draft202012Validator(many, format_checker=Draft202012Validator.FORMAT_CHECKER).validate(summary)
    for forecast in summary:
        assert (
            strict_json(output / file_name(forecast["project"]) / f"{file_name(forecast['release'])}.json") == forecast
        )
        assert Draft202012Validator(one).is_valid(forecast)
    assert not Draft202012Validator(one).is_valid(summary[0] | {"stage": "shipped"})


def test_counts_of_every_size_end_at_the_bugs_found(demo):
    forecast = strict_json(demo / "simulated" / "2.1.0.json")
    counts = rows(demo / "simulated" / "2.1.0.counts.csv")
    last = {row["bin"]: (row["last_day"], int(row["found"])) for row in counts}
    assert last == dict.fromkeys(("day", "week", "month"), (forecast["as_of"], forecast["found"]))


def test_the_history_tells_backfilled_forecasts_from_issued_ones(demo):
    history = rows(demo / "simulated" / "2.1.0.history.csv")
    assert [(row["as_of"], row["stage"], row["backfilled"]) for row in history] == [
        (str(days_ago(90)), "unreleased", "true"),
        (str(days_ago(60)), "released", "true"),
        (str(days_ago(30)), "released", "true"),
        (str(days_ago(0)), "released", "false"),
    ]


def test_metrics_agree_with_the_summary(output):
    summary = {forecast["release"]: forecast for forecast in strict_json(output / "summary.json")}
    verdicts = {s.labels["release"]: s.labels["verdict"] for s in samples(output, "release_verdict") if s.value}
    assert verdicts == {name: forecast["readiness"]["verdict"] for name, forecast in summary.items()}
    chances = {sample.labels["release"]: sample.value for sample in samples(output, "release_probability")}
    assert all(chances.get(name) == forecast["readiness"]["probability"] for name, forecast in summary.items())
    (synced,) = samples(output, "last_sync_timestamp_seconds")
    assert synced.value == pytest.approx(datetime.now(UTC).timestamp(), abs=3600)


def test_promtool_accepts_the_metrics(output):
    promtool("check", "metrics", input=(output / "metrics.prom").read_bytes())


def test_promtool_accepts_the_alert_rules_and_they_fire_when_they_should():
    promtool("check", "rules", RULES)
    promtool("test", "rules", Path(__file__).with_name("prometheus-rules.test.yml"))


def test_alert_rules_use_only_metrics_that_are_published(awkward):
    used = set(re.findall(r"\bbugcurve_(\w+)", RULES.read_text(encoding="utf-8")))
    assert used
    assert all(samples(awkward, name) for name in used)


def test_awkward_names_stay_inside_the_projects_folder_and_apart(awkward):
    assert {path.name for path in awkward.parent.iterdir() if "bugcurve" not in path.name} == {"reports"}
    pages = {path.name.casefold() for path in (awkward / file_name(AWKWARD_PROJECT)).glob("*.html")}
    assert len(pages) == len(AWKWARD_NAMES) + 1


def test_awkward_names_come_back_whole_from_json_and_metrics(awkward):
    assert [forecast["release"] for forecast in strict_json(awkward / "summary.json")] == AWKWARD_NAMES
    labels = [sample.labels for sample in samples(awkward, "release_found_bugs")]
    assert labels == [{"project": AWKWARD_PROJECT, "release": name} for name in AWKWARD_NAMES]


@pytest.mark.parametrize("kind", ["counts", "history"])
def test_awkward_names_are_text_in_csv(awkward, kind):
    for name in AWKWARD_NAMES:
        table = rows(awkward / file_name(AWKWARD_PROJECT) / f"{file_name(name)}.{kind}.csv")
        assert {row["release"] for row in table} == {"'=1+1" if name == "=1+1" else visible(name)}


def test_the_badge_is_well_formed_and_names_the_next_release(demo, awkward):
    def texts(path):
        return [node.text for node in ElementTree.parse(path).iterfind(".//{*}text")]

    assert texts(demo / "simulated" / "badge.svg")[0] == "simulated 3.0.0"
    label, message = texts(awkward / file_name(AWKWARD_PROJECT) / "badge.svg")
    assert label == f"{AWKWARD_PROJECT} longlonglonglonglonglon…"
    assert message == f"still settling · {days_ago(0)}"
