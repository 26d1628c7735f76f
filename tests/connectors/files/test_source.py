import subprocess
import sys
from datetime import date

import pytest

from bugcurve import Workspace
from bugcurve.config import load_config
from bugcurve.connectors.files import FileSettings
from bugcurve.errors import InputError
from tests.connectors.files.reader import context, read
from tests.workspaces import write_config

EXPORT = "Key,Type,Created,Affects versions\nA-1,Bug,2020-01-01,1.0\nA-2,Bug,2020-01-05,1.0\n"


def source_of(folder, **keys):
    return (
        load_config(write_config(folder, {"app": {"source": "file", "issues": "a.csv"} | keys})).project("app").source
    )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"issues": []}, "issues must name at least one file"),
        ({"date_format": "european"}, "date_format must be 'day-first'"),
        ({"encoding": "ansi-ish"}, "encoding is not an encoding"),
        ({"encoding": "hex"}, "encoding is not an encoding"),
        ({"columns": {"creatd": "Made"}}, "Did you mean 'created'"),
        ({"observed_until": "3/7/2006"}, "observed_until.*more than one day"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        source_of(tmp_path, **keys)


def test_observation_ends_with_the_newest_issue_unless_told(load):
    assert load(EXPORT).facts.observed_until == date(2020, 1, 5)
    assert load(EXPORT, observed_until="2020-02-01").facts.observed_until == date(2020, 2, 1)
    with pytest.raises(InputError, match="in the future"):
        load(EXPORT, observed_until="2090-02-01")


def test_a_pattern_passes_over_the_releases_and_lock_files(tmp_path):
    folder = tmp_path / "exports [old]"
    folder.mkdir()
    for name, text in {"a.csv": EXPORT, "~$a.csv": "locked", "releases.csv": "name,date\n1.0,2020-01-01\n"}.items():
        (folder / name).write_text(text)
    assert len(read(folder / "*.csv", folder / "releases.csv").issues) == 2
    with pytest.raises(InputError, match="No file matches"):
        read(folder / "*.json")


def test_the_fingerprint_follows_content_settings_and_zone_but_the_identity_does_not(save):
    def marks(text, name="a.csv", zone="UTC", **keys):
        source = FileSettings(source="file", issues=save(text, name), **keys)
        return source.fingerprint(context(zone)), source.identity()

    changed = [marks(EXPORT + "\n"), marks(EXPORT, "b.csv"), marks(EXPORT, zone="Asia/Tokyo"), marks(EXPORT, sheet="x")]
    fingerprints, identities = zip(marks(EXPORT), marks(EXPORT), *changed, strict=True)
    assert (len({*fingerprints}), len({*identities})) == (5, 1)


@pytest.mark.parametrize("spoilt", ["a.csv", "releases.csv"])
def test_a_failed_sync_leaves_the_last_import_whole(save, tmp_path, spoilt):
    save(EXPORT, "a.csv"), save("name,date\n1.0,2020-01-01\n", "releases.csv")
    project = {"source": "file", "issues": "a.csv", "releases": "releases.csv"}
    workspace = Workspace.open(write_config(tmp_path, {"app": project}))
    workspace.sync("app")
    save(EXPORT + "A-3,Bug,2020-01-06,1.0\n", "a.csv")
    with (tmp_path / spoilt).open("a") as file:
        file.write("A-4,soon\n")
    with pytest.raises(InputError, match=spoilt):
        workspace.sync("app")
    assert workspace.counts("app", "1.0").found == 2


def test_importing_the_settings_loads_no_heavy_library():
    heavy = {"numpy", "pandas", "openpyxl", "charset_normalizer", "requests"}
    code = f"import sys, bugcurve.connectors.files; print(sorted({heavy} & sys.modules.keys()))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"


@pytest.mark.parametrize(
    ("name", "releases", "issue_count", "release_count"),
    [
        ("gh-issue-list.json", "github-releases.json", 8, 5),
        ("github-issues.json", "github-releases.json", 8, 5),
        ("jira-cloud-2017-all-fields.csv", None, 90, 0),
        ("jira-cloud-2026-spanish.csv", None, 63, 0),
        ("jira-cloud-2026.csv", None, 3, 0),
        ("jira-cloud-search-jql.json", None, 4, 0),
        ("jira-server-24h.csv", None, 100, 0),
        ("jira-server-issues.json", "jira-server-versions.json", 6, 17),
    ],
)
def test_real_exports_load(shared_data, name, releases, issue_count, release_count):
    folder = shared_data / "samples"
    found = read(folder / name, releases and folder / releases)
    assert (len(found.issues), len(found.releases)) == (issue_count, release_count)


def test_an_export_with_no_bugs_says_which_types_it_holds(shared_data, tmp_path):
    project = {"source": "file", "issues": str(shared_data / "samples" / "jira-cloud-2026-spanish.csv")}
    workspace = Workspace.open(write_config(tmp_path, {"app": project}))
    workspace.sync("app")
    (message,) = (warning.message for warning in workspace.counts("app", "all").warnings if warning.code == "no_bugs")
    assert all(kind in message for kind in ("Tarea", "Historia", "Epic"))


def test_issues_that_were_named_after_their_rows_are_not_lost_when_their_keys_are_read(cli, tmp_path):
    rows = [f"{number},Bug,2020-01-{number:02} 10:00" for number in range(1, 29)]
    (tmp_path / "export.csv").write_text("\n".join(["#,Tracker,Created", *rows]))
    for columns in ({"key": ""}, {}):
        write_config(tmp_path, {"app": {"source": "file", "issues": "export.csv", "columns": columns}})
        (synced,) = cli("sync", "--json").json
    assert (synced["stored"], synced["retired"], cli("bugs", "app", "--json").json[0]["key"].lstrip("#")) == (
        28,
        0,
        "1",
    )
