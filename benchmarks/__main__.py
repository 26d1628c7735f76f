"""Every speed benchmark in turn and, given a data folder, the accuracy figures too.

Usage: python -m benchmarks [DATA_DIR]
"""

import os
import subprocess
import sys

SPEED = ("fitting", "forecasting", "backfill", "files", "reported", "publishing", "nightly")
TRACKERS = ("github", "server", "cloud")
ACCURACY = (
    "accuracy",
    "calibrate",
    "ablation",
    "calibrate.shipping",
    "planned_work",
    "history",
    "release_dates",
    "study",
)
# CPU times are compared, so idle threads that spin must not be counted.
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def main(data: list[str]) -> None:
    runs = [[name, *data] for name in SPEED] + [["sync", "--tracker", tracker] for tracker in TRACKERS]
    runs += [[name, *data] for name in ACCURACY if data]
    failed = []
    for name, *arguments in runs:
        command = ["-m", f"benchmarks.{name}", *arguments]
        print(f"\n$ python {' '.join(command)}", flush=True)
        if subprocess.run([sys.executable, *command], env=os.environ | ONE_THREAD, check=False).returncode:
            failed.append(name)
    if not data:
        print("\nThe accuracy figures need real data: make bench DATA=FOLDER")
    if failed:
        sys.exit(f"Failed: {', '.join(failed)}")


if __name__ == "__main__":
    main(sys.argv[1:])
