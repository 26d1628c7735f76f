import numpy as np
import pytest

from bugcurve import InputError
from bugcurve.forecast.predict.release import predict_release
from bugcurve.forecast.settings import ReadinessSettings
from bugcurve.forecast.verdict.judge import judge
from bugcurve.records import Release
from tests.defects.builders import GITHUB
from tests.forecast.trackers import arrivals, bugs, fading, forecast, on, project_data, release_train

SETTLING = bugs("1.0", arrivals(fading(200, 40, 700)))
STEADY = bugs("1.0", range(0, 700, 2))


def test_a_release_that_has_faded_is_ready():
    result = forecast(project_data(SETTLING, {"1.0": 0}), "1.0", 500)
    assert (result.readiness.verdict, result.readiness.ready_date) == ("ready", None)
    assert result.readiness.probability > 0.9
    assert result.headline.startswith("Ready: it has settled")
    assert any("blocker check saw nothing" in reason for reason in result.readiness.reasons)


def test_the_reasons_are_in_a_release_managers_words():
    blockers = bugs("1.0", [100, 101], None, priority="Blocker", title="Data loss", url="https://example.org/1")
    result = forecast(project_data(STEADY + blockers, {"1.0": 0}), "1.0", 300)
    assert result.readiness.verdict == "not_ready"
    assert result.readiness.reasons[0] == "15 bugs in the last 30 days and not falling."
    assert result.headline.endswith("; 2 blockers open.")
    assert [(each.title, each.opened) for each in result.blockers] == [("Data loss", on(100)), ("Data loss", on(101))]
    assert result.readiness.reasons[-1].startswith("No ready date is in sight")


@pytest.mark.parametrize("closed_only", [False, True])
def test_an_open_blocker_holds_back_a_settled_release(closed_only):
    project = project_data(SETTLING + bugs("1.0", [50], None, priority="Blocker"), {"1.0": 0}, closed_only=closed_only)
    assert forecast(project, "1.0", 500).headline == "Blocked: 1 blocker open."
    assert forecast(project, "1.0", 500, max_open_blockers=1).readiness.verdict == "ready"


@pytest.mark.parametrize("day", [80, 140])
def test_the_range_for_the_ready_date_holds_the_day_the_verdict_turns(day):
    project = project_data(SETTLING, {"1.0": 0})
    turns = next(at for at in range(150, 700, 10) if forecast(project, "1.0", at).readiness.verdict == "ready")
    ready = forecast(project, "1.0", day).readiness.ready_date
    assert on(day) < ready.earliest <= on(turns) <= (ready.latest or on(day + 1095))
    assert ready.earliest < ready.median


@pytest.mark.parametrize(("total", "half_life"), [(200, 40), (200, 90), (1000, 30)])
def test_a_clean_exponential_decay_is_usually_called_settled_within_a_half_life_of_the_truth(total, half_life):
    settled = half_life * np.log2(20)
    early, late = [], []
    for seed in range(5):
        project = project_data(bugs("1.0", arrivals(fading(total, half_life, 600), seed)), {"1.0": 0})
        early.append(forecast(project, "1.0", settled - half_life).readiness.verdict)
        late.append(forecast(project, "1.0", settled + half_life).readiness.verdict)
    assert "ready" not in early
    assert late.count("ready") > len(late) / 2


@pytest.mark.parametrize("total", [200, 1000])
def test_a_decay_that_levels_off_is_not_called_settled(total):
    rates = fading(total, 40, 260)
    for seed in range(4):
        project = project_data(bugs("1.0", arrivals(rates + 0.1 * rates[0], seed)), {"1.0": 0})
        assert {forecast(project, "1.0", day).readiness.verdict for day in (175, 259)} == {"not_ready"}


def test_a_decay_that_comes_in_waves_is_not_taken_for_a_clean_one():
    def remaining(waves):
        rates = fading(400, 60, 240) * (1 + waves * np.sin(np.arange(240) / 7))
        return forecast(project_data(bugs("1.0", arrivals(rates)), {"1.0": 0}), "1.0", 239).remaining

    clean, wavy = remaining(0), remaining(0.8)
    assert clean.low <= 25 <= clean.high < 50
    assert wavy.high > 2 * clean.high


@pytest.mark.parametrize("day", [60, 150, 220, 300, 500])
def test_all_figures_come_from_one_distribution(day):
    project = project_data(SETTLING, {"1.0": 0})
    result = forecast(project, "1.0", day, horizon=730)
    assert result.new_bugs == result.remaining
    assert (result.fan[0].day, result.fan[0].high, result.fan[-1].day) == (on(day), 0, on(day + 730))
    assert result.fan[-1].quantiles == result.new_bugs.quantiles
    assert (np.diff([[*point.quantiles.values()] for point in result.fan], axis=0) >= 0).all()
    for level, count in result.remaining.quantiles.items():
        assert (count <= result.found // 19) == (result.readiness.probability >= float(level))
    assert forecast(project, "1.0", day, horizon=7).readiness == result.readiness


def test_thresholds_are_the_projects_to_set():
    project = project_data(SETTLING, {"1.0": 0})
    assert forecast(project, "1.0", 150).readiness.verdict == "not_ready"
    assert forecast(project, "1.0", 150, share_found=0.5).readiness.verdict == "ready"
    assert forecast(project, "1.0", 150, support_days=7).readiness.verdict == "ready"
    assert forecast(project, "1.0", 500, confidence=0.9999).readiness.verdict == "not_ready"


@pytest.mark.parametrize("power", [0, 1], ids=["level", "rising"])
@pytest.mark.parametrize("overtaken", [False, True], ids=["alone", "in a fast train"])
def test_level_or_rising_rates_are_almost_never_called_ready(power, overtaken):
    random, verdicts = np.random.default_rng(1), []
    later = {f"{number}.0": 60 * number for number in range(2, 12)} if overtaken else {}
    others = [bug for name, day in later.items() for bug in bugs(name, range(day, day + 60, 10))]
    for seed in range(100):
        age, total = random.choice([30, 60, 90, 180, 365, 700]), random.choice([12, 25, 60, 150])
        shape = np.arange(1.0, age + 1) ** power
        own = bugs("1.0", arrivals(total * shape / shape.sum(), seed))
        view = project_data(own + others, {"1.0": 0, **later}).as_of(on(age - 1))
        release = view.release("1.0")
        distribution = predict_release(view, release).distribution
        verdicts.append(judge(view, release, distribution, ReadinessSettings(), "not_falling").readiness.verdict)
    assert verdicts.count("not_ready") > 80
    assert verdicts.count("ready") < 2


def test_the_papers_answer_is_kept_beside_ours():
    papers = forecast(project_data(SETTLING, {"1.0": 0}), "1.0", 500).papers
    assert papers.ready
    assert papers.total == pytest.approx(len(SETTLING), rel=0.03)
    assert abs((papers.day_95 - on(40 * np.log2(20))).days) < 30


@pytest.mark.parametrize(
    ("project", "stage", "reason"),
    [
        (project_data(bugs("1.0", range(9)), {"1.0": 0}), "released", "Too little data, with 9 bugs found"),
        (project_data(bugs("2.0", [1]), {"1.0": 500}), "released", "Too little data, with no bugs found"),
        (project_data([], {"1.0": 501}), "unreleased", "Too little data, with no bugs found"),
        (project_data(STEADY, {"1.0": Release(name="1.0")}), "undated", "release_dates"),
        (project_data(STEADY[:50], {"1.0": Release(name="1.0", released=False)}), "dormant", "abandoned"),
    ],
)
def test_no_verdict_comes_with_a_reason_and_still_a_count(project, stage, reason):
    result = forecast(project, "1.0", 500)
    assert (result.stage, result.readiness.verdict, result.readiness.probability) == (stage, "unknown", None)
    assert reason in result.readiness.reasons[0]
    assert 0 <= result.new_bugs.low <= result.new_bugs.high


def test_a_superseded_window_ends_on_its_last_day():
    issues = bugs(None, range(0, 400, 2), labels=("bug",))
    project = project_data(issues, {"v1.0.0": 0, "v1.1.0": 200, "v1.2.0": 200}, GITHUB)
    last, later = forecast(project, "v1.0.0", 199), forecast(project, "v1.0.0", 900)
    assert (later.stage, later.readiness.verdict) == ("superseded", "unknown")
    assert (later.fan, later.found) == (last.fan, last.found)
    assert forecast(project, "v1.1.0", 900).found == 0


def test_a_release_on_its_first_day_inherits_the_rate_of_its_testing():
    issues, shipped = release_train(3)
    assert forecast(project_data(issues, shipped), "3.0", 600, horizon=30).new_bugs.median >= 5


@pytest.mark.parametrize("horizon", [0, -5, 1.5, 10**9])
def test_a_bad_horizon_is_refused(horizon):
    with pytest.raises(InputError, match="whole number of days"):
        forecast(project_data(STEADY, {"1.0": 0}), "1.0", 300, horizon)
