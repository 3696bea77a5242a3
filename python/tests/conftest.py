import json
import os
import subprocess
import sys

import pytest

# No test may start a download of FEW's data files, some of which are very large.
os.environ["FEW_FILE_ALLOW_DOWNLOAD"] = "no"

POPULATION = """
count = 40000
seed = 7
m1 = { log_uniform = [1e5, 1e7] }
m2 = { choice = [10, 30] }
a = { uniform = [-0.99, 0.99] }
e_final = { uniform = [0, 0.2] }
time_to_plunge = 2
"""


class Command:
    """The command line that comes with the package."""

    def __call__(self, *arguments, status=0):
        words = [sys.executable, "-m", "kerrspiral", *map(str, arguments)]
        done = subprocess.run(words, capture_output=True, text=True, timeout=300)
        assert done.returncode == status, done.stderr
        return done

    def json(self, *arguments):
        return json.loads(self(*arguments, "--json").stdout)

    def refusal(self, *arguments):
        return self(*arguments, status=2).stderr.splitlines()[-1].removeprefix("error: ")


@pytest.fixture(scope="session")
def command():
    return Command()


@pytest.fixture
def population(tmp_path):
    path = tmp_path / "population.toml"
    path.write_text(POPULATION)
    return path


@pytest.fixture(scope="session")
def small_table(command, tmp_path_factory):
    """A rough table for a = 0."""
    path = tmp_path_factory.mktemp("table") / "small.table"
    command("table", "build", "--a", 0, "--tolerance", 1e-2, "--backend", "cpu", "--out", path)
    return path
