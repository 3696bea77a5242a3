import pickle
import re

import numpy as np
import pandas as pd
import pytest

import kerrspiral as ks

SYSTEM = {"m1": 1e6, "m2": 10, "a": 0.0, "p0": 12.0, "e0": 0.4}


def assert_same(ours, theirs):
    assert (ours.dtype, ours.shape) == (theirs.dtype, theirs.shape)
    assert ours.tobytes() == theirs.tobytes()


def run(command, folder, columns, *options):
    np.save(folder / "in.npy", np.rec.fromarrays(np.broadcast_arrays(*columns.values()), names=list(columns)))
    command("run", folder / "in.npy", "--out", folder / "out", "--backend", "cpu", *options)
    return ks.load(folder / "out")


def test_several_blocks_of_mixed_rows_equal_the_command_line(command, tmp_path):
    random = np.random.default_rng(1)
    rows = 70_000
    highest_e = ks.Table().info()["e"][1]
    kind = random.integers(3, size=rows)
    columns = {
        "m1": 10 ** random.uniform(5, 7, rows),
        "m2": 10.0,
        "a": random.uniform(-1, 1, rows),
        "p0": np.where(kind == 0, random.uniform(5, 20, rows), np.nan),
        "e0": np.where(kind < 2, random.uniform(0, highest_e + 0.05, rows), np.nan),
        "time_to_plunge": np.where(kind > 0, 2.0, np.nan),
        "e_final": np.where(kind == 2, 0.1, np.nan),
        "duration": random.choice([np.nan, 0.5], rows),
        "chi2": random.uniform(-1, 1, rows),
        "x0": random.choice([1.0, -1.0], rows),
    }
    options = ["--samples", 3, "--match", "orbit", "--gap", 0.05, "--mass-ratio", "symmetric"]
    theirs = run(command, tmp_path, columns, *options)
    ours = ks.inspirals(**columns, samples=3, match="orbit", gap=0.05, mass_ratio="symmetric", backend="cpu")
    assert_same(ours.summary, theirs.summary)
    assert_same(ours.trajectories, theirs.trajectories)
    assert {0, 1, 14, 15, 16} <= set(ours.summary["status"].tolist())


def test_an_snr_equals_the_command_line(command, tmp_path):
    columns = {**SYSTEM, "distance": np.array([1.0, 2.0, -1.0])}
    theirs = run(command, tmp_path, columns, "--snr", "--foreground", 4).summary
    ours = ks.inspirals(**columns, snr=True, noise=ks.NoiseCurve.lisa(foreground=4))
    assert_same(ours, theirs)
    assert ours["snr"][0] == pytest.approx(2 * ours["snr"][1])
    assert ours["status"][2] == ks.STATUSES["bad_observer"]


def test_arrays_broadcast_and_each_entry_equals_its_own_call():
    spins, eccentricities = np.array([[-0.5], [0.2]]), [0.0, 0.3, 0.6]
    grid, tracks = ks.inspirals(1e6, 10, spins, 14, eccentricities, samples=5, threads=1)
    assert (grid.shape, tracks.shape) == ((2, 3), (2, 3, 5))
    for i, j in np.ndindex(2, 3):
        one = ks.inspirals(1e6, 10, spins[i, 0], 14, eccentricities[j], samples=5)
        assert_same(one.summary, grid[i, j, ...])
        assert_same(one.trajectories, tracks[i, j])
    assert grid["flags"][0, 0] & ks.FLAGS["circular_matching"]


def test_any_layout_of_real_numbers_is_read():
    plain = np.array([10.0, 12.0, 14.0])
    unaligned = np.zeros(3, [("pad", "u1"), ("p0", "f8")])
    unaligned["p0"] = plain
    forms = [plain.astype(">f8"), plain.astype("f4"), [10, 12, 14], pd.Series(plain), plain.repeat(2)[::2]]
    for form in [*forms, unaligned["p0"]]:
        assert_same(ks.inspirals(**{**SYSTEM, "p0": form}), ks.inspirals(**{**SYSTEM, "p0": plain}))
    assert ks.inspirals(**{**SYSTEM, "p0": []}).shape == (0,)
    masked = ks.inspirals(**{**SYSTEM, "p0": np.ma.array(plain, mask=[0, 1, 0])})
    assert masked["status"].tolist() == [0, ks.STATUSES["not_finite"], 0]


def test_a_bad_row_has_a_status_but_a_bad_single_system_raises(command, tmp_path):
    (tmp_path / "in.csv").write_text("m1,m2,a,p0,e0\n1e6,10,0,5,0.4\n")
    theirs = command.refusal("run", tmp_path / "in.csv", "--out", tmp_path / "out")
    with pytest.raises(ValueError, match="p0 = 5") as raised:
        ks.inspirals(**{**SYSTEM, "p0": 5})
    assert theirs.endswith(str(raised.value))
    row = ks.inspirals(**{**SYSTEM, "p0": [5]})
    assert row["status"] == ks.STATUSES["inside_separatrix"]
    assert np.isnan(row["t"])


@pytest.mark.parametrize(("name", "value"), [("gap", 0.001), ("samples", 1), ("threads", 0)])
def test_bad_options_raise_the_command_lines_message(command, population, tmp_path, name, value):
    message = command.refusal("run", population, "--out", tmp_path / "out", f"--{name}", value)
    with pytest.raises(ValueError, match=f"^{re.escape(message)}$"):
        ks.inspirals(**SYSTEM, **{name: value})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"match": "phase"}, "must be one of frequencies, azimuthal, orbit"),
        ({"samples": -1}, "samples = -1 is out of range"),
        ({"e0": None}, "e0 is missing"),
        ({"time_to_plunge": 1}, "state the start twice"),
        ({"snr": True}, "distance is missing"),
        ({"noise": ks.NoiseCurve.lisa()}, "add snr=True"),
        ({"p0": [11, 12], "e0": [0, 0.1, 0.2]}, r"p0 \(2,\), e0 \(3,\)"),
        ({"p0": 12 + 1j}, "must hold real numbers"),
        ({"m1": np.nan}, "m1 = NaN"),
    ],
)
def test_misuse_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        ks.inspirals(**{**SYSTEM, **change})


def test_a_table_of_ones_own_is_used_and_survives_pickling(small_table):
    table = pickle.loads(pickle.dumps(ks.Table(small_table)))
    assert table.info()["a"] == [0, 0]
    assert table.rates(0, 10, 0.3)["p_dot"] == pytest.approx(ks.Table().rates(0, 10, 0.3)["p_dot"], rel=1e-2)
    rows = ks.inspirals(**{**SYSTEM, "a": [0, 0.1]}, table=table)
    assert rows["status"].tolist() == [0, ks.STATUSES["spin_outside_table"]]
    assert_same(rows, ks.inspirals(**{**SYSTEM, "a": [0, 0.1]}, table=small_table))


def test_noise_curves_agree_however_they_are_made(tmp_path):
    lisa, frequencies = ks.NoiseCurve.lisa(), np.geomspace(1e-5, 1, 2000)
    np.savetxt(tmp_path / "noise.txt", np.c_[frequencies, lisa(frequencies)])
    expected = ks.inspirals(**SYSTEM, distance=1, snr=True)["snr"]
    curves = [
        ks.NoiseCurve.from_points(frequencies, lisa(frequencies)),
        ks.NoiseCurve.read(tmp_path / "noise.txt"),
    ]
    for noise in [*pickle.loads(pickle.dumps(curves)), tmp_path / "noise.txt"]:
        assert ks.inspirals(**SYSTEM, distance=1, snr=True, noise=noise)["snr"] == pytest.approx(
            expected, rel=1e-4
        )
    assert curves[0](2.0) == np.inf
    with pytest.raises(ValueError, match=r"frequency = -1\.0"):
        lisa(-1)


def test_a_loaded_run_is_mapped_and_suits_pandas(command, tmp_path):
    (tmp_path / "in.csv").write_text("id,m1,m2,a,p0,e0\nfirst,1e6,10,0,12,0.4\nsecond,1e6,10,0,13,0.4\n")
    command("run", tmp_path / "in.csv", "--out", tmp_path / "out")
    summary, trajectories, info = ks.load(tmp_path / "out")
    assert isinstance(summary, np.memmap)
    assert (trajectories, info["rows"]) == (None, 2)
    assert pd.DataFrame(summary).set_index("id").loc["second", "p0"] == 13
    with pytest.raises(ValueError, match="is not the folder of a run"):
        ks.load(tmp_path)
