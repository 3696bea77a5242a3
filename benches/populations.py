"""The populations on which inspirals are timed."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from common import ONE_THREAD, kerrspiral

MASSES_AND_SPINS = "seed = 1\nm1 = { log_uniform = [2e5, 6e6] }\nm2 = 10\na = { uniform = [-0.99, 0.99] }\n"
ECCENTRICITIES = "e0 = { uniform = [0, 0.75] }\n"
FROM_ORBIT = "p0 = { uniform = [13, 16] }\n" + ECCENTRICITIES
FROM_TIME = "time_to_plunge = 3\n" + ECCENTRICITIES
FROM_END = "time_to_plunge = 3\ne_final = { uniform = [0, 0.2] }\n"


def run(binary: Path, starts: str, count: int, *options: object) -> dict[str, Any]:
    """The report of a whole `kerrspiral run`, with its `summary`. By default it has one thread of the CPU."""
    with tempfile.TemporaryDirectory() as folder:
        population = Path(folder, "population.toml")
        population.write_text(f"count = {count}\n{MASSES_AND_SPINS}{starts}")
        out = Path(folder, "out")
        report = kerrspiral("run", population, *(options or ONE_THREAD), "--out", out, binary=binary)
        return {**report, "summary": np.load(out / "summary.npy")}
