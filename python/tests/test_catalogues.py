"""Whole tables and populations, and the units that arrays carry."""

import pickle
import re
import subprocess
import sys
from datetime import timedelta
from pathlib import Path

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.coordinates import SkyCoord
from astropy.io import fits
from astropy.table import Column, MaskedColumn, QTable, Table
from astropy.time import TimeDelta

import kerrspiral as ks

USERS = Path(__file__).parents[2] / "tests" / "data" / "users"
SYSTEM = {"m1": 1e6, "m2": 10, "a": 0.9, "p0": 10, "e0": 0.3}
TWO = {"m1": [1e6, 2e6], "m2": [10, 30], "a": [0.9, -0.5], "p0": [10.0, 12.0], "e0": [0.3, 0.2]}
POPULATION = {
    "count": 50,
    "seed": 7,
    "m1": {"log_uniform": (1e5, 1e7)},
    "m2": {"choice": np.array([10, 30])},
    "a": {"uniform": [-0.99, 0.99]},
    "e_final": {"uniform": [0, 0.2]},
    "time_to_plunge": np.float64(2),
}

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def assert_same(one, other):
    assert one.dtype == other.dtype
    assert one.tobytes() == other.tobytes()


@pytest.mark.parametrize(
    "distance",
    [
        Column([500.0], unit="Mpc"),
        [0.5] * u.Gpc,
        [500 * u.Mpc],
        MaskedColumn([5e5], unit="kpc"),
        [5e8] * u.pc,
    ],
)
def test_a_distance_in_any_unit_gives_one_snr(distance):
    assert ks.inspirals(**SYSTEM, distance=distance, snr=True)["snr"] == pytest.approx([271.5], rel=1e-3)


@pytest.mark.parametrize(
    "duration",
    [
        30 * u.day,
        720 * u.h,
        np.timedelta64(30, "D"),
        timedelta(30),
        TimeDelta(30 * u.day),
        pd.Series(pd.to_timedelta(["30D"])),
    ],
)
def test_thirty_days_last_thirty_days(duration):
    assert ks.inspirals(**SYSTEM, duration=duration)["t"] == pytest.approx(30 * 86400, rel=1e-12)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"p0": 10 * u.km}, 'p0 is in "km"'),
        ({"m1": Column([6.0], unit="dex(solMass)")}, 'm1 is in "dex(solMass)"'),
        ({"distance": [1 * u.Gpc, 500 * u.Mpc]}, "distance mixes the units 'Gpc', 'Mpc'"),
        ({"keep": "all"}, "of a whole catalogue"),
    ],
)
def test_what_cannot_be_converted_is_refused_by_name(change, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        ks.inspirals(**SYSTEM | change)


def test_a_unit_in_the_name_of_a_series_is_warned_of_since_it_outlives_a_conversion():
    for name in ["distance [Mpc]", "dL_Mpc", ("distance", "Mpc")]:
        with pytest.warns(UserWarning, match="distance is taken to be in Gpc, .* was in Mpc"):
            assert ks.inspirals(**SYSTEM, distance=pd.Series([500], name=name) / 1000)["distance"] == 0.5
    assert ks.inspirals(**SYSTEM, distance=pd.Series([2], name="far_away"))["distance"] == 2


def test_a_waveform_takes_quantities():
    shared = SYSTEM | {"phi": 0, "duration": 1e-4, "mode_tolerance": 0.1, "backend": "cpu"}
    theirs = ks.waveform(**shared, distance=500 * u.Mpc, theta=90 * u.deg, dt=0.25 * u.min)
    np.testing.assert_allclose(theirs, ks.waveform(**shared, distance=0.5, theta=np.pi / 2, dt=15), rtol=1e-9)


def test_a_trajectory_an_orbit_and_a_prior_take_quantities():
    path = ks.Trajectory(**SYSTEM, duration=30 * u.day)
    assert path.seconds == pytest.approx(30 * 86400, rel=1e-12)
    assert path.at([1, 2] * u.day)["t"] == pytest.approx([86400, 172800], rel=1e-12)
    with pytest.raises(ValueError, match='p is in "km"'):
        ks.orbit(0, 10 * u.km, 0.1)
    source = SYSTEM | {"distance": 1, "duration": 0.1, "qS": 1, "phiS": 2, "qK": 2, "phiK": 1, "fisher": True}
    theirs = ks.inspirals(**source, prior={"distance": 2 * u.Mpc})
    assert_same(theirs, ks.inspirals(**source, prior={"distance": 0.002}))


def test_the_points_of_a_noise_curve_are_converted():
    hertz, psd = np.array([1e-4, 1e-2, 1]), np.array([1e-38, 1e-40, 1e-36])
    frame = pd.read_csv(USERS / "noise-asd.csv")
    curves = [
        ks.NoiseCurve.from_points([0.1, 10, 1000] * u.mHz, psd),
        ks.NoiseCurve.from_points(hertz * u.Hz, np.sqrt(psd / u.Hz)),
        ks.NoiseCurve.from_points(*Table({"f": hertz, "ASD": np.sqrt(psd)}).itercols()),
        ks.NoiseCurve.from_points(*(frame[name] for name in frame)),
        ks.NoiseCurve.from_points(frame.iloc[:, 0], frame.iloc[:, 1] ** 2),
        ks.NoiseCurve.from_points(pd.Series(1000 * hertz, name="f [mHz]"), psd),
        ks.NoiseCurve.from_points(pd.Series(1000 * hertz, name="f [mHz]") / 1000, psd),
        ks.NoiseCurve.from_points([0, *hertz], [np.inf, *psd]),
    ]
    for curve in curves:
        assert pickle.loads(pickle.dumps(curve))([1, 10] * u.mHz) * 1e40 == pytest.approx([10, 1])
    assert ks.inspirals(**SYSTEM, distance=1, snr=True, noise=curves[0])["snr"] == pytest.approx(
        132.2, rel=2e-3
    )
    with pytest.raises(ValueError, match='"m2 / Hz"'):
        ks.NoiseCurve.from_points(hertz, psd * u.m**2 / u.Hz)


def test_a_curve_unlike_lisas_and_silence_are_warned_of():
    deaf = ks.NoiseCurve.from_points([10, 1000], [1e-40, 1e-36])
    with pytest.warns(UserWarning, match="LISA-like|every SNR is 0") as caught:
        ks.inspirals(**SYSTEM, distance=1, snr=True, noise=deaf)
    assert [warning.filename for warning in caught] == [__file__] * 2


def test_every_kind_of_table_gives_the_results_of_its_columns():
    expected = ks.inspirals(**TWO, distance=[0.5, 0.7])
    frame = pd.DataFrame(TWO | {"distance": [500, 700]})
    with_attributes = frame.copy()
    with_attributes.attrs["units"] = {"distance": "Mpc"}
    two_rows = frame.set_axis(
        pd.MultiIndex.from_arrays([frame.columns, ["Msun"] * 2 + [""] * 3 + ["Mpc"]]), axis=1
    )
    titled = [*((name, ">f8") for name in TWO), (("Mpc", "distance"), ">i4")]
    tables = [
        frame.rename(columns={"distance": "dL [Mpc]", "m1": "mass_1"}).convert_dtypes(),
        with_attributes,
        two_rows,
        Table.from_pandas(frame, units={"distance": u.Mpc}),
        QTable(TWO | {"distance": [500, 700] * u.Mpc}),
        np.array(frame.to_records(index=False).tolist(), titled),
        TWO | {"distance": [500, 700] * u.Mpc},
    ]
    extension = fits.table_to_hdu(tables[3])
    in_megaparsecs = np.dtype("f8", metadata={"unit": "Mpc"})
    tables += [
        extension,
        extension.data,
        Table(dict(frame), meta={"units": {"distance": "Mpc"}}),
        Table(dict(frame), meta={"distance_unit": "Mpc"}),
        np.array(tables[5].tolist(), [*titled[:-1], ("distance", in_megaparsecs)]),
    ]
    for table in tables:
        assert_same(ks.inspirals(table), expected)
    assert_same(ks.inspirals(frame.to_numpy(), columns=[*TWO, "distance[Mpc]"]), expected)
    assert_same(ks.inspirals(pd.DataFrame(TWO), distance=[500, 700] * u.Mpc), expected)
    assert_same(ks.inspirals(tables[3][1]), expected[1])
    assert_same(ks.inspirals(tables[5].reshape(2, 1)), expected.reshape(2, 1))


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("units-mpc-days.ecsv", QTable.read),
        ("masked-last.ecsv", Table.read),
        ("three.csv", lambda path: pd.read_csv(path, index_col="id")),
        ("retrograde-Y0.csv", pd.read_csv),
        ("other-names.csv", lambda path: np.genfromtxt(path, delimiter=",", names=True, ndmin=1)),
        ("duration-days.csv", str),
    ],
)
def test_a_table_gives_what_the_command_gives_for_its_file(command, tmp_path, name, read):
    command("run", USERS / name, "--out", tmp_path / "theirs")
    theirs = ks.load(tmp_path / "theirs").summary
    assert_same(ks.inspirals(read(USERS / name)), theirs)
    assert_same(ks.run(read(USERS / name), tmp_path / "ours").summary, theirs)


def test_the_comments_of_an_astropy_table_state_units_but_not_those_of_keywords():
    table = Table.read(USERS / "savetxt-unit-line.txt", format="ascii.commented_header")
    assert ks.inspirals(table)["distance"].tolist() == [1, 2]
    table = Table(TWO, meta={"comments": ["distances in Mpc"]})
    assert ks.inspirals(table, distance=3)["distance"].tolist() == [3, 3]


def test_a_missing_cell_is_blank_and_other_columns_can_be_kept():
    frame = pd.DataFrame(TWO | {"chi2": [0.5, None], "hôte": ["é", None], "n": [7, 8], "loud": [True, False]})
    summary = ks.inspirals(frame, keep="all")
    assert summary[["chi2", "status", "hôte", "n", "loud"]].tolist() == [
        (0.5, 0, "é", 7, 1),
        (0, 0, "", 8, 0),
    ]
    table = QTable(TWO | {"sky": SkyCoord([1, 2], [3, 4], unit="deg"), "spectrum": np.ones((2, 5))})
    with pytest.warns(UserWarning, match='QTable: columns not used: "sky", "spectrum"'):
        assert_same(ks.inspirals(table), ks.inspirals(**TWO))


def test_a_column_that_changes_the_physics_stops_a_table_until_it_is_ignored():
    frame = pd.DataFrame(TWO | {"inclination": 0.5})
    with pytest.raises(ValueError, match='add ignore="inclination"'):
        ks.inspirals(frame)
    assert_same(ks.inspirals(frame, ignore="inclination"), ks.inspirals(**TWO))
    with pytest.raises(ValueError, match="m2, a and distance are missing"):
        ks.inspirals(frame[["m1", "p0", "e0"]], snr=True)


def test_the_line_that_the_command_prints_for_a_fits_file_runs_it(command, tmp_path):
    Table(TWO | {"id": ["a", "b"], "distance": [500, 700] * u.Mpc}).write(tmp_path / "in.fits")
    line = command.refusal("run", tmp_path / "in.fits", "--out", tmp_path / "out").split("from Python: ")[1]
    subprocess.run([sys.executable, "-c", line], cwd=tmp_path, check=True, timeout=300)
    assert ks.load(tmp_path / "out").summary[["id", "distance"]].tolist() == [("a", 0.5), ("b", 0.7)]


def test_a_population_is_drawn_run_and_plotted(command, population, tmp_path):
    population.write_text(population.read_text().replace("40000", "50"))
    command("run", population, "--out", tmp_path / "theirs", "--samples", 3)
    theirs = ks.load(tmp_path / "theirs")
    ours = ks.run(POPULATION, tmp_path / "ours", samples=3)
    assert_same(ours.summary, theirs.summary)
    assert_same(ours.trajectories, theirs.trajectories)
    assert_same(ks.inspirals(ks.draw(population)), theirs.summary)
    assert_same(ks.draw(POPULATION, rows=7), ks.draw(population)[:7])
    their_pictures = command.json("plot", tmp_path / "theirs")["pictures"]
    assert [path.name for path in ks.plot(ours)] == [Path(path).name for path in their_pictures]
    with pytest.raises(ValueError, match="force=True"):
        ks.run(POPULATION, tmp_path / "ours")
    assert ks.run(POPULATION, tmp_path / "ours", force=True, shard=(1, 2)).info["first_row"] == 25
    with pytest.raises(ValueError, match=re.escape("under the key 'distance [Mpc]'")):
        ks.draw(POPULATION | {"distance": {"uniform": [1, 2] * u.Mpc}})


def test_a_run_tells_of_its_bad_rows(tmp_path):
    with pytest.raises(ValueError, match="no row ran; the first: p0 = 1"):
        ks.run(TWO | {"p0": 1}, tmp_path)
    with pytest.warns(UserWarning, match="1 of 2 rows did not run"):
        ks.run(TWO | {"p0": [1, 12]}, tmp_path)


def test_the_other_orientation_of_fastemriwaveforms_gets_a_warning():
    with pytest.warns(UserWarning, match="four angles: 1; .* opposite to that of FastEMRIWaveforms"):
        ks.inspirals(**TWO, x0=1, z=1, qS=1, phiS=2, qK=1, phiK=2, duration=0.01, snr=True)


def test_separatrix_broadcasts():
    e = np.array([0, 0.5, np.nan])
    found = ks.separatrix([[0], [0.9]], e)
    np.testing.assert_allclose(found[0], 6 + 2 * e, rtol=1e-14)
    assert found[1, 1] == ks.separatrix(0.9, 0.5)
    assert type(ks.separatrix(0, 0)) is float
    with pytest.raises(ValueError, match="a = 2"):
        ks.separatrix([0, 2], 0.1)
