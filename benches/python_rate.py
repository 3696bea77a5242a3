"""A million inspirals through Python and through the command line, and the latency of a single one.

Usage: python benches/python_rate.py [COMMAND], where COMMAND is a `kerrspiral` binary; by default the
package's own. Its rate is the one in run.json, which leaves out starting up and surveying the input.
"""

import json
import statistics
import subprocess
import sys
import time
import timeit
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import kerrspiral

ROWS = 1_000_000
ROUNDS = 3
SINGLE_CALLS = 5000


def compare_rates(command: list[str], folder: Path) -> None:
    """Print the best rate of each, from rounds in which they take turns."""
    random = np.random.default_rng(7)
    m1 = 10 ** random.uniform(5, 7, ROWS)
    m2 = random.choice([10.0, 30.0], ROWS)
    a = random.uniform(-0.99, 0.99, ROWS)
    p0 = random.uniform(11, 16, ROWS)
    e0 = random.uniform(0, 0.7, ROWS)
    catalogue = np.empty(ROWS, [(name, float) for name in ("m1", "m2", "a", "p0", "e0")])
    for name, column in {"m1": m1, "m2": m2, "a": a, "p0": p0, "e0": e0}.items():
        catalogue[name] = column
    np.save(folder / "in.npy", catalogue)

    python_rates = []
    command_rates = []
    for attempt in range(ROUNDS):
        words = [*command, "run", str(folder / "in.npy"), "--out", str(folder / str(attempt)), "--json"]
        report = json.loads(subprocess.run(words, check=True, capture_output=True).stdout)
        command_rates.append(report["timings"]["rows_per_second"])
        start = time.perf_counter()
        kerrspiral.inspirals(m1, m2, a, p0, e0)
        python_rates.append(ROWS / (time.perf_counter() - start))
    python = max(python_rates)
    native = max(command_rates)
    print(f"command line: {native:,.0f} rows/s on {report['device']}")
    print(f"Python:       {python:,.0f} rows/s, {python / native:.2f} of that")


def measure_latencies() -> None:
    """Print the median time of one call for each kind of start."""
    calls = {
        "p0, e0": lambda: kerrspiral.inspirals(1e6, 10, 0.9, 12.0, 0.4),
        "time_to_plunge, e0": lambda: kerrspiral.inspirals(1e6, 10, 0.9, time_to_plunge=2, e0=0.4),
        "time_to_plunge, e_final": lambda: kerrspiral.inspirals(1e6, 10, 0.9, time_to_plunge=2, e_final=0.1),
    }
    for start, call in calls.items():
        seconds = statistics.median(timeit.repeat(call, number=1, repeat=SINGLE_CALLS))
        print(f"one inspiral from {start}: {1e6 * seconds:.0f} µs")


if __name__ == "__main__":
    with TemporaryDirectory() as temporary:
        compare_rates(sys.argv[1:] or [sys.executable, "-m", "kerrspiral"], Path(temporary))
    measure_latencies()
