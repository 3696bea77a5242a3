"""What the benchmarks share: running the release binary."""

import json
import subprocess
import time
from pathlib import Path
from typing import Any

BINARY = Path(__file__).resolve().parents[1] / "target" / "release" / "kerrspiral"


def kerrspiral(*arguments: object) -> dict[str, Any]:
    """Run one command and return its JSON, with the time of the whole process as `wall`."""
    start = time.perf_counter()
    done = subprocess.run(
        [BINARY, *map(str, arguments), "--json"], capture_output=True, text=True, check=False
    )
    wall = time.perf_counter() - start
    if done.returncode:
        raise SystemExit(done.stderr)
    return {**json.loads(done.stdout), "wall": wall}
