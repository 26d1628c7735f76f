import signal
import subprocess
import sys
import threading

import pytest

from bugcurve.errors import InputError, RunError
from bugcurve.reports.folder import GENERATOR_TAG, publishing

# Publishes two files and drops an old one, and is killed just before its nth change to the folder.
KILLED = """
import os, signal, sys
from pathlib import Path
from bugcurve.reports.folder import publishing

left = int(sys.argv[2])

def count_down(event, arguments):
    global left
    if event in ("os.rename", "os.remove", "os.rmdir") or (event == "open" and arguments[1] in ("w", "a")):
        left -= 1
        if left < 0:
            os.kill(os.getpid(), signal.SIGKILL)

sys.addaudithook(count_down)
with publishing(Path(sys.argv[1])) as folder:
    folder.put("kept/page", lambda: "second")
    folder.put("passing/page", lambda: "second")
"""


def publish(root, files):
    with publishing(root) as folder:
        for path, text in files.items():
            folder.put(path, lambda text=text: text)
    return folder


def contents(root):
    return {
        path.relative_to(root).as_posix(): path.read_text() if path.is_file() else None
        for path in root.rglob("*")
        if path.name != ".bugcurve-lock"
    }


def test_a_file_is_rendered_only_when_its_stamp_and_its_content_have_both_changed(tmp_path):
    def calls(stamp, content):
        made = []
        with publishing(tmp_path) as folder:
            folder.put(
                "page", lambda: made.append("render") or content, stamp, lambda: made.append("content") or content
            )
        return made

    assert calls("1", "a") == ["content", "render"]
    assert calls("1", "a") == []
    assert calls("2", "a") == ["content"]
    assert calls("2", "a") == []
    assert calls("3", "b") == ["content", "render"]
    (tmp_path / "page").write_text("x")
    assert calls("3", "b") == ["content", "render"]
    assert (tmp_path / "page").read_text() == "b"


def test_only_our_own_untouched_files_are_removed(tmp_path):
    publish(tmp_path, {"a/ours": "1", "a/edited": "1", "b/ours": "1"})
    (tmp_path / "a/edited").write_text("mine now")
    (tmp_path / "a/notes").write_text("mine")
    assert publish(tmp_path, {}).removed == ["a/ours", "b/ours"]
    assert contents(tmp_path) == {".bugcurve-files": "", "a": None, "a/edited": "mine now", "a/notes": "mine"}


def test_a_file_of_the_users_is_not_overwritten(tmp_path):
    (tmp_path / "index.html").write_text("my site")
    with pytest.raises(InputError, match=r"index\.html was not written by bugcurve.*set `output`"):
        publish(tmp_path, {"index.html": GENERATOR_TAG})
    assert (tmp_path / "index.html").read_text() == "my site"


def test_a_report_copied_without_its_hidden_files_is_still_ours(tmp_path):
    publish(tmp_path, {"summary.json": "1", "index.html": GENERATOR_TAG})
    (tmp_path / ".bugcurve-files").unlink()
    assert publish(tmp_path, {"summary.json": "2", "index.html": GENERATOR_TAG}).written == ["summary.json"]


def test_an_output_that_is_a_file_is_a_clear_error(tmp_path):
    (tmp_path / "reports").write_text("")
    with pytest.raises(RunError, match=r"Cannot publish to .*reports.*set `output`"):
        publish(tmp_path / "reports", {})


def test_publishers_take_turns(tmp_path):
    second = threading.Thread(target=publish, args=(tmp_path, {"page": "second"}))
    with publishing(tmp_path) as first:
        second.start()
        second.join(0.3)
        assert second.is_alive()
        first.put("page", lambda: "first")
    second.join()
    assert (tmp_path / "page").read_text() == "second"


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_kill_at_any_step_shows_no_half_file_and_a_rerun_leaves_nothing_over(tmp_path):
    publish(tmp_path / "undisturbed", {"kept/page": "third"})
    for step in range(100):
        root = tmp_path / str(step)
        publish(root, {"kept/page": "first", "old/page": "first"})
        ending = subprocess.run([sys.executable, "-c", KILLED, root, str(step)], check=False).returncode
        assert {page.read_text() for page in root.glob("*/page")} <= {"first", "second"}
        publish(root, {"kept/page": "third"})
        assert contents(root) == contents(tmp_path / "undisturbed")
        if ending != -signal.SIGKILL:
            break
    assert ending == 0
    assert step > 10
