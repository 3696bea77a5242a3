import os
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster, WorkerPlugin

import kerrspiral as ks
import kerrspiral.dask


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        yield client


@pytest.fixture
def one_worker_dies(client, tmp_path):
    """The first worker to begin its second shard is killed, with no chance to clean up."""
    marker = tmp_path / "killed"

    class Killer(WorkerPlugin):
        begun = 0

        def transition(self, key, start, finish, **_):
            self.begun += finish == "executing" and "shard" in key
            if self.begun == 2:
                try:
                    marker.touch(exist_ok=False)
                except FileExistsError:
                    return
                os.kill(os.getpid(), signal.SIGKILL)

    client.wait_for_workers(2, timeout=60)
    before = set(client.run(os.getpid).values())
    client.register_plugin(Killer(), name="killer")
    yield
    assert marker.exists()
    client.wait_for_workers(2, timeout=60)
    client.unregister_worker_plugin("killer")
    assert len(before - set(client.run(os.getpid).values())) == 1


def assert_same_arrays(one, other):
    for name in ["summary.npy", "trajectories.npy"]:
        assert (one / name).read_bytes() == (other / name).read_bytes()


@pytest.mark.usefixtures("one_worker_dies")
def test_a_population_survives_a_killed_worker(client, command, population, tmp_path):
    command("run", population, "--out", tmp_path / "one", "--samples", 4, "--backend", "cpu")
    result = kerrspiral.dask.run(client, population, tmp_path / "many", samples=4, backend="cpu")
    assert_same_arrays(tmp_path / "one", tmp_path / "many")
    assert result.info["counts"] == ks.load(tmp_path / "one").info["counts"]
    assert not list(tmp_path.glob("*shards*"))


@pytest.mark.usefixtures("one_worker_dies")
def test_a_table_build_survives_a_killed_worker(client, small_table, tmp_path):
    kerrspiral.dask.build_table(client, 0, tmp_path / "many.table", tolerance=1e-2, backend="cpu")
    assert (tmp_path / "many.table").read_bytes() == small_table.read_bytes()


@pytest.mark.usefixtures("one_worker_dies")
def test_a_catalogue_travels_with_its_table_and_noise(client, command, small_table, tmp_path, monkeypatch):
    # Relative paths lead nowhere on the workers, which began in another folder.
    monkeypatch.chdir(tmp_path)
    rows = [f"source {i},1e6,10,0,{5 + i / 2},0.2,1" for i in range(20)]
    (tmp_path / "in.csv").write_text("\n".join(["id,m1,m2,a,p0,e0,distance", *rows]))
    (tmp_path / "own.table").write_bytes(small_table.read_bytes())
    np.savetxt("noise.txt", [[1e-4, 1e-36], [1e-2, 1e-40], [1, 1e-37]])
    shared = ["--samples", 2, "--table", "own.table", "--snr", "--noise", "noise.txt", "--backend", "cpu"]
    command("run", "in.csv", "--out", "one", *shared)
    options = {"samples": 2, "table": "own.table", "snr": True, "noise": "noise.txt", "backend": "cpu"}
    kerrspiral.dask.run(client, "in.csv", "many", shards=7, **options)
    assert_same_arrays(tmp_path / "one", tmp_path / "many")


def test_a_survey_equals_the_command_line(client, command, tmp_path):
    source = tmp_path / "in.csv"
    rows = [f"1e6,1e-5,0.5,0.1,0.2,{z},0.8,2.2,1.6,1.2" for z in (0.02, 0.05, 3)]
    header = "m1_source,mass_ratio,a,e0,time_to_plunge,z,qS,phiS,qK,phiK"
    source.write_text("\n".join([header, *rows]))
    words = "--fisher --covariance --hold qK --prior chi2=2 --min-snr 5 --sensitivity scird --foreground 3"
    command("run", source, "--out", tmp_path / "one", "--backend", "cpu", *words.split())
    options = {"hold": "qK", "prior": {"chi2": 2}, "min_snr": 5, "sensitivity": "scird", "foreground": 3}
    result = kerrspiral.dask.run(
        client, source, tmp_path / "many", shards=2, fisher=True, covariance=True, backend="cpu", **options
    )
    for name in ["summary.npy", "covariance.npy"]:
        assert (tmp_path / "many" / name).read_bytes() == (tmp_path / "one" / name).read_bytes()
    assert np.isnan(result.covariance[:, 0, 0]).tolist() == [False, False, True]
    assert result.findings == ks.load(tmp_path / "one").findings
    assert result.findings["loud"] == 2

    source.write_text("\n".join([header, rows[0].replace("0.8", "4")]))
    with pytest.warns(UserWarning, match="snr_sky is NaN in 1 of"):
        kerrspiral.dask.run(client, source, tmp_path / "bad", snr=True, backend="cpu")


def test_mistakes_are_value_errors(client, tmp_path):
    source, out = tmp_path / "in.csv", tmp_path / "out"
    source.write_text("m1,m2,a,p0,e0\n1e6,10,0,2,0.1\n")
    for options, message in [
        ({"gap": 0}, "gap = 0"),
        ({"shards": 0}, "shards = 0"),
        ({"snr": True}, "distance is missing"),
        ({"fisher": True}, "missing: distance, qS"),
        ({"fisher": True, "hold": "spin"}, "not a parameter"),
        ({}, "no row ran.*p0 = 2"),
    ]:
        with pytest.raises(ValueError, match=message):
            kerrspiral.dask.run(client, source, out, **options)
    source.write_text("m1,m2,a,p0,e0\n1e6,10,0,12,0.1\n")
    assert kerrspiral.dask.run(client, source, out).summary["p0"].tolist() == [12]
    with pytest.raises(ValueError, match="already holds a run"):
        kerrspiral.dask.run(client, source, out)
    with pytest.raises(ValueError, match="promises a CSV"):
        kerrspiral.dask.run(client, source, tmp_path / "out.csv")
    assert kerrspiral.dask.run(client, source, out, force=True).summary["p0"].tolist() == [12]
    with pytest.raises(ValueError, match="a = 2 is out of range"):
        kerrspiral.dask.build_table(client, 2, tmp_path / "table")


def test_a_client_that_is_not_the_default_one_runs_a_dataframe(tmp_path):
    frame = pd.DataFrame({"big": [1e6, 2e6, 3e6], "m2": 10, "a": 0, "p0": 12, "e0": 0.1, "duration [d]": 30})
    reading = {"columns": {"big": "m1"}, "backend": "cpu"}
    frame.to_pickle(tmp_path / "frame")
    script = f"""
import pandas, kerrspiral.dask
from distributed import Client
with Client(processes=False, n_workers=1, dashboard_address=None, set_as_default=False) as client:
    kerrspiral.dask.run(client, pandas.read_pickle("frame"), "out", **{reading})
"""
    # In this process, the other tests' client is the default one.
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, timeout=300)
    assert ks.load(tmp_path / "out").summary.tobytes() == ks.inspirals(frame, **reading).tobytes()
