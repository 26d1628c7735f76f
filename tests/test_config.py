import pytest

from bugcurve import InputError
from bugcurve.config import load_config

PROJECT = '[projects.app]\nsource = "file"\nissues = "issues.csv"\n'


def load(folder, text, encoding="utf-8"):
    (folder / "bugcurve.toml").write_bytes(text.encode(encoding))
    return load_config(folder / "bugcurve.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_it_is_read_as_editors_save_it(tmp_path, encoding, line_end):
    config = load(tmp_path, (PROJECT + 'bug_labels = ["défaut"]\n').replace("\n", line_end), encoding)
    assert config.project("app").rules.bug_labels == ("défaut",)


def test_a_code_page_is_refused_with_its_line(tmp_path):
    with pytest.raises(InputError, match=r"line 4.*UTF-8"):
        load(tmp_path, PROJECT + 'bug_labels = ["défaut"]\n', "cp1252")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PROJECT + 'bug_label = ["x"]', "unknown key projects.app.bug_label. Did you mean 'bug_labels'"),
        (PROJECT + 'attribution = "windows"', "projects.app.attribution should be .* Did you mean 'window'"),
        (PROJECT + 'timezone = "Europe/Berln"', "projects.app.timezone .* Did you mean 'Europe/Berlin'"),
        (PROJECT + "confidence = 80", "projects.app.confidence should be less than 1"),
        (PROJECT + "release_pattern = '('", "projects.app.release_pattern is not a regular expression"),
        (PROJECT + 'release_pattern = "\\d"', "not valid TOML.*single quotes"),
        (PROJECT + "timezone = “UTC”", "not valid TOML.*curly quotes"),
        (PROJECT + "closed_only =\u00a0true", "not valid TOML.*non-breaking spaces"),
        (PROJECT + 'schedule = "nightly"', "projects.app.schedule is not a cron schedule"),
        (PROJECT + 'schedule = "0 2 LW * *"', "projects.app.schedule is more than Prefect can follow"),
        (PROJECT + "keep_daily_days = 0", "projects.app.keep_daily_days should be greater"),
        (PROJECT + "release_dates = { 1.2.0 = 2020-01-01 }", "projects.app.release_dates needs quotes"),
        (PROJECT + 'output = "site"', "Move it to the top"),
        ('outptu = "site"', "unknown key outptu. Did you mean 'output'"),
        ('[projects.app]\nsource = "githbu"', "projects.app.source must be .* Did you mean 'github'"),
        ('[projects.app]\nsource = "file"', "projects.app.issues is missing"),
        ('[projects]\nsource = "file"', r"\[projects.NAME\]"),
    ],
)
def test_an_error_names_the_key_and_the_fix(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text)


def test_a_mistake_in_one_project_leaves_the_others_and_its_own_schedule(tmp_path):
    config = load(tmp_path, PROJECT + '[projects.bad]\nsource = "flie"\nschedule = "0 5 * * *"\ntimezone = "Mars"\n')
    assert ([*config.projects], config.names, config.schedules["bad"]) == (
        ["app"],
        ["app", "bad"],
        ("0 5 * * *", "UTC"),
    )
    with pytest.raises(InputError, match="Did you mean 'file'"):
        config.project("bad")


@pytest.mark.parametrize(
    ("typo", "token"),
    [
        ('source = "jira"\nurl = "https://private.example"\nkey = "B"\nconfidnce = 1', ""),
        ('source = "jira"\nulr = "https://private.example"\nkey = "B"', ""),
        ('source = "jria"\nurl = "https://private.example"\nkey = "B"', ""),
        ('source = "jira"\nurl = "https://public.example"\nkye = "B"', "s3cret"),
        ('source = "flie"\nissues = "x.csv"', "s3cret"),
    ],
)
def test_a_mistake_in_one_project_never_sends_its_token_to_anothers_server(tmp_path, monkeypatch, typo, token):
    monkeypatch.setenv("JIRA_TOKEN", "s3cret")
    public = '[projects.a]\nsource = "jira"\nurl = "https://public.example"\nkey = "A"\n'
    assert load(tmp_path, f"{public}[projects.b]\n{typo}").project("a").source.token() == token


def test_keep_daily_days_at_the_top_is_every_projects_default(tmp_path):
    config = load(tmp_path, "keep_daily_days = 30\n" + PROJECT + PROJECT.replace("app", "own") + "keep_daily_days = 9")
    assert [project.keep_daily_days for project in config.projects.values()] == [30, 9]


def test_a_secret_is_refused_without_being_shown(tmp_path):
    with pytest.raises(InputError, match="only from the environment") as refusal:
        load(tmp_path, PROJECT + 'token = "hunter2"')
    assert "hunter2" not in str(refusal.value)


def test_the_environment_finds_the_file_and_overrides_the_database(tmp_path, monkeypatch):
    load(tmp_path, 'database = "sqlite:///a.db"\noutput = "site"')
    monkeypatch.setenv("BUGCURVE_CONFIG", str(tmp_path / "bugcurve.toml"))
    monkeypatch.setenv("BUGCURVE_DATABASE", "sqlite:///b.db")
    config = load_config()
    assert (config.database, config.output) == ("sqlite:///b.db", tmp_path / "site")


def test_a_missing_file_or_project_says_what_to_do(tmp_path):
    with pytest.raises(InputError, match="bugcurve add"):
        load_config(tmp_path)
    with pytest.raises(InputError, match="Did you mean 'app'"):
        load(tmp_path, PROJECT).project("ap")
