import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"


def blocks(page, language):
    """The contents of a page's fenced blocks in one language."""
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def run_examples(page, folder):
    """Run the Python blocks of a page as one script, and return what it prints."""
    examples = blocks(page, "python")
    assert examples
    (folder / "examples.py").write_text("\n".join(examples), "utf-8")
    done = subprocess.run(
        [sys.executable, "examples.py"],
        cwd=folder,
        env=os.environ | {"MPLBACKEND": "Agg"},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("page", ["python.md", "clusters.md", "../README.md"])
def test_the_examples_of_a_page_run(page, population, tmp_path, command):
    command("run", ROOT / "examples" / "paper.csv", "--out", tmp_path / "out", "--samples", 101)
    run_examples(DOCS / page, tmp_path)


def test_the_tutorial_prints_what_it_shows_and_draws_its_picture(tmp_path):
    page = DOCS / "tutorial.md"
    assert run_examples(page, tmp_path) == "".join(blocks(page, "text"))
    assert (tmp_path / "tutorial.png").read_bytes().startswith(b"\x89PNG")


def theory_equations():
    """The numbers of all the equations of the theory."""
    pages = [page.read_text("utf-8") for page in sorted((DOCS / "theory").glob("*.md"))]
    return [number for text in pages for number in re.findall(r"\\tag\{(\d+\.\d+)\}", text)]


def test_every_cited_equation_of_the_theory_exists_once():
    equations = theory_equations()
    assert len(equations) == len(set(equations))
    patterns = ["docs/**/*.md", "src/**/*.rs", "kernels/src/**/*.rs", "shaders/**/*.wgsl"]
    cited = set()
    for path in [path for pattern in patterns for path in ROOT.glob(pattern)]:
        # Within the theory, an equation is cited by its bare number.
        prefix = "" if path.parent.name == "theory" else "[Tt]heory "
        numbers = set(re.findall(prefix + r"\((\d+\.\d+)\)", path.read_text("utf-8")))
        assert numbers <= set(equations), path
        cited |= numbers
    assert cited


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
