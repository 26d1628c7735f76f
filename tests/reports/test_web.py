from contextlib import closing
from http.client import HTTPConnection

import pytest

from bugcurve import InputError
from bugcurve.config import load_config
from bugcurve.steps.monitoring import listening
from tests.operations import exported, run_steps
from tests.workspaces import write_config


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("web")
    run_steps(write_config(folder, {"app": exported(folder)}))
    (folder / "reports" / "notes.txt").write_text("mine")
    (folder / "reports" / "app" / "1.0.json").unlink()
    (folder / "reports" / "app" / "1.0.json").symlink_to(folder / "bugcurve.toml")
    with listening("127.0.0.1:0", lambda: load_config(folder)) as url:
        yield folder, url.removeprefix("http://")


def ask(site, path, method="GET"):
    """With a client that sends the path as it is given."""
    with closing(HTTPConnection(site[1], timeout=60)) as connection:
        connection.request(method, path)
        response = connection.getresponse()
        return response.status, response.read()


@pytest.mark.parametrize(
    ("path", "file"),
    [("/", "index.html"), ("/app/", "app/index.html"), ("/summary.json", "summary.json"), ("/metrics", "metrics.prom")],
)
def test_it_serves_what_is_published(site, path, file):
    assert ask(site, path) == (200, (site[0] / "reports" / file).read_bytes())


def test_a_folder_without_its_slash_leads_to_its_page(site):
    assert ask(site, "/app")[0] == 307


@pytest.mark.parametrize(
    "path",
    ["/../bugcurve.toml", "/app/%2e%2e/%2e%2e/bugcurve.db", "/.bugcurve-files", "/notes.txt", "/app/1.0.json", "/%00"],
)
def test_it_serves_nothing_else(site, path):
    assert ask(site, path)[0] == 404


@pytest.mark.parametrize("method", ["PUT", "POST", "DELETE"])
def test_it_is_read_only(site, method):
    assert ask(site, "/index.html", method)[0] == 405


def test_an_address_that_cannot_work_is_explained(site):
    for address, message in {site[1]: "Cannot listen", ":80": "HOST:PORT", "127.0.0.1:99999": "HOST:PORT"}.items():
        with pytest.raises(InputError, match=message), listening(address, lambda: None):
            pass
