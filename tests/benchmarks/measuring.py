"""What the benchmark scripts share: timing a process, and scoring a result against its truth."""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

SHARED = Path(__file__).resolve().parents[3] / "shared"
DATA = SHARED / "data"
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass
class Cost:
    """User and system time of a process and its children, and the largest one's memory."""

    cpu_seconds: float
    peak_megabytes: float


def measure(*command):
    """Run a command with one thread for numerical libraries."""
    with tempfile.TemporaryFile() as log:
        words = [str(word) for word in command]
        process = subprocess.Popen(words, env=os.environ | ONE_THREAD, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            sys.exit(f"{' '.join(words)} failed:\n{log.read().decode(errors='replace')}")
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def abundia(*words):
    return measure(sys.executable, "-m", "abundia_nodes", *words)


def score(kind, folder, table):
    """The figures of the independent scorer."""
    command = [sys.executable, SHARED / "tools" / "score.py", kind, folder, table]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def print_table(header, rows):
    """As Markdown, the form that the docs use."""
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
