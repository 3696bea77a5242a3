import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("page", ["python.md", "clusters.md", "../README.md"])
def test_the_examples_of_a_page_run(page, population, tmp_path, command):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL)
    assert blocks
    command("run", ROOT / "examples" / "paper.csv", "--out", tmp_path / "out", "--samples", 101)
    (tmp_path / "examples.py").write_text("\n".join(blocks), "utf-8")
    done = subprocess.run(
        [sys.executable, "examples.py"], cwd=tmp_path, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stderr


def test_the_slurm_example_equals_one_run_under_a_stand_in_for_sbatch(command, population, tmp_path):
    sbatch = tmp_path / "sbatch"
    sbatch.write_text(
        """#!/bin/bash
set -e
last=0
while [[ $1 == --* ]]; do
    [[ $1 != --array=0-* ]] || last=${1#--array=0-}
    shift
done
for task in $(seq 0 "$last"); do
    SLURM_ARRAY_TASK_ID=$task SLURM_CPUS_PER_TASK=1 bash "$@" >&2
done
echo 1
"""
    )
    sbatch.chmod(0o755)
    path = os.pathsep.join([str(tmp_path), sysconfig.get_path("scripts"), os.environ["PATH"]])
    words = [ROOT / "examples" / "slurm" / "submit", population, tmp_path / "many", "3", "--samples", "2"]
    subprocess.run(words, env=os.environ | {"PATH": path}, check=True, timeout=300)
    command("run", population, "--out", tmp_path / "one", "--samples", 2)
    for name in ["summary.npy", "trajectories.npy"]:
        assert (tmp_path / "many" / name).read_bytes() == (tmp_path / "one" / name).read_bytes()
