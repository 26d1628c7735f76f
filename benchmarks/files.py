"""The time and memory to read an export in each format, and how the time grows with ten times the rows.

python -m benchmarks.files [DATA_DIR]
"""

import csv
import gc
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

from tests.connectors.files import forms
from tests.connectors.files.reader import read

TIMOB_SIZE = 22_371
# The slower formats start from a part of the project, to keep the run short.
CASES = (("plain csv", 1), ("jira cloud", 5), ("json", 10), ("xml", 10), ("xlsx", 20))


def project(arguments):
    if not arguments:
        print(f"No DATA_DIR: using a simulated project of {TIMOB_SIZE:,} issues.")
        return forms.simulated_project(TIMOB_SIZE)
    paths = (Path(arguments[0], "trackers", "timob", name) for name in ("issues.csv", "releases.csv"))
    return [[*csv.DictReader(path.read_text("utf-8").splitlines())] for path in paths]


def copies(issues, times):
    return [issue | {"key": f"APP-{number}"} for number, issue in enumerate(issues * times)]


def seconds_to_read(paths, size):
    gc.collect()
    start = time.process_time()
    found = read(**paths)
    seconds = time.process_time() - start
    assert len(found.issues) == size
    return seconds


def peak_bytes(paths):
    tracemalloc.start()
    read(**paths)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def main(arguments):
    issues, releases = project(arguments)
    print(f"{'format':12}{'issues':>8}{'CPU s':>8}{'10x: CPU s':>12}{'ratio':>7}{'peak bytes an issue':>21}")
    for name, share in CASES:
        write, part = forms.FORMS.get(name, forms.delimited), issues[::share]
        with tempfile.TemporaryDirectory() as small_folder, tempfile.TemporaryDirectory() as large_folder:
            small = write(Path(small_folder), copies(part, 1), releases)
            large = write(Path(large_folder), copies(part, 10), releases)
            # Ten small reads around the large one take as long as it does, so a busy machine slows both alike.
            sizes = [(small, len(part))] * 5
            seconds = [seconds_to_read(*case) for case in (*sizes, (large, 10 * len(part)), *sizes)]
            tenfold = seconds.pop(5)
            once = sum(seconds) / 10
            memory = peak_bytes(small) / len(part)
        print(f"{name:12}{len(part):8,}{once:8.2f}{tenfold:12.2f}{tenfold / once:7.1f}{memory:21,.0f}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
