import json

import numpy as np
import pytest

import kerrspiral as ks


def test_load_refuses_a_damaged_array_unless_told_not_to_check(command, population, tmp_path):
    out = tmp_path / "out"
    command("run", population, "--out", out, "--samples", 2)
    assert ks.load(out).unverified == ()
    content = bytearray((out / "trajectories.npy").read_bytes())
    content[-1] ^= 1
    (out / "trajectories.npy").write_bytes(content)
    for verify in [None, True]:
        with pytest.raises(ValueError, match=r"trajectories\.npy is damaged"):
            ks.load(out, verify=verify)
    assert ks.load(out, verify=False).unverified == ("summary.npy", "trajectories.npy")


def test_numpy_reads_an_export_back_exactly(command, population, tmp_path):
    command("run", population, "--out", tmp_path / "out")
    command("export", tmp_path / "out", "--out", tmp_path / "out.csv")
    exported = np.genfromtxt(tmp_path / "out.csv", delimiter=",", names=True)
    stored = ks.load(tmp_path / "out").summary
    assert exported.dtype.names == stored.dtype.names
    for name in stored.dtype.names:
        np.testing.assert_array_equal(exported[name], stored[name])


def test_numpy_loads_a_waveform_and_its_description_gives_it_again(command, tmp_path):
    system = "--m1 1e6 --m2 10 --a 0.5 --p0 10 --e0 0.1 --duration 1e-4 --distance 1 --theta 1 --phi 0"
    command("waveform", *system.split(), "--dt", 20, "--backend", "cpu", "--out", tmp_path / "h.npy")
    description = json.loads((tmp_path / "h.npy.json").read_text())
    again = ks.waveform(**description["parameters"], dt=description["dt"], backend="cpu")
    assert np.array_equal(np.load(tmp_path / "h.npy"), again)
