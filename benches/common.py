"""What the benchmarks share: running the release binary."""

import json
import resource
import subprocess
import time
from pathlib import Path
from typing import Any

BINARY = Path(__file__).resolve().parents[1] / "target" / "release" / "kerrspiral"
ONE_THREAD = ("--backend", "cpu", "--threads", 1)
TWO_THREADS = ("--backend", "cpu", "--threads", 2)


def kerrspiral(*arguments: object, binary: Path = BINARY) -> dict[str, Any]:
    """Run one command and return its JSON, with the seconds of the whole process as `wall` and `cpu`."""
    words = [str(word) for word in (binary, *arguments, "--json")]
    cpu_before = cpu_seconds_of_children()
    start = time.perf_counter()
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    wall = time.perf_counter() - start
    cpu = cpu_seconds_of_children() - cpu_before
    if done.returncode:
        raise SystemExit(done.stderr)
    return {**json.loads(done.stdout), "wall": wall, "cpu": cpu}


def cpu_seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
