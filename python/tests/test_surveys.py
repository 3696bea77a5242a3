"""SNRs on the sky, Fisher matrices and the columns of a survey."""

import pickle
import re

import numpy as np
import pytest

import kerrspiral as ks

ANGLES = {"qS": 0.8, "phiS": 2.2, "qK": 1.6, "phiK": 1.2}
ORBIT = {"a": 0.5, "e0": 0.1, "time_to_plunge": 0.2}
SOURCE = {"m1": 1e6, "m2": 10, **ORBIT, "distance": 0.1, **ANGLES}


def assert_same(ours, theirs):
    assert (ours.dtype, ours.shape) == (theirs.dtype, theirs.shape)
    assert ours.tobytes() == theirs.tobytes()


def catalogue(folder, columns):
    arrays = np.broadcast_arrays(*(np.atleast_1d(column).astype(float) for column in columns.values()))
    np.save(folder / "in.npy", np.rec.fromarrays(arrays, names=list(columns)))
    return folder / "in.npy"


def run(command, folder, columns, options):
    command("run", catalogue(folder, columns), "--out", folder / "out", "--backend", "cpu", *options.split())
    return ks.load(folder / "out")


def test_fisher_matrices_equal_the_command_line(command, tmp_path):
    # Two rows are loud, one is faint, and one has a bad angle.
    columns = {"m1_source": 1e6, "mass_ratio": 1e-5, **ORBIT, **ANGLES}
    columns |= {"z": [0.02, 0.03, 3, 0.02], "x0": [1, -1, 1, 1], "qS": [0.8, 2, 0.8, 4]}
    words = "--fisher --covariance --hold qK,phiK --prior chi2=2 --min-snr 5 --samples 2"
    theirs = run(command, tmp_path, columns, f"{words} --sensitivity scird --foreground 3")
    options = {"fisher": True, "covariance": True, "prior": {"chi2": 2}, "min_snr": 5, "samples": 2}
    ours = ks.inspirals(**columns, **options, hold=["phiK", "qK"], sensitivity="scird", foreground=3)
    assert_same(ours.summary, theirs.summary)
    assert_same(ours.trajectories, theirs.trajectories)
    assert_same(ours.covariance, theirs.covariance)
    assert np.isnan(ours.summary["sigma_a"]).tolist() == [False, False, True, True]
    assert ours.summary["status"][3] == ks.STATUSES["bad_observer"]

    assert ks.findings(ours.summary) == ks.findings(theirs.summary) == theirs.findings
    assert (theirs.findings["loud"], ks.findings(ours.summary[1::2])["loud"]) == (2, 1)
    assert isinstance(theirs.covariance, np.memmap)
    assert len(theirs) == 3
    assert_same(pickle.loads(pickle.dumps(theirs)).covariance, theirs.covariance)


def test_a_covariance_has_the_broadcast_shape_and_the_order_of_the_parameters():
    one = ks.inspirals(**SOURCE, fisher=True, hold="chi2", covariance=True)
    assert (one.summary.shape, one.trajectories, one.covariance.shape) == ((), None, (13, 13))
    sigmas = [float(one.summary[f"sigma_{name}"]) for name in ks.PARAMETERS]
    np.testing.assert_allclose(np.sqrt(np.diag(one.covariance)), sigmas, rtol=1e-12)
    assert one.summary["sigma_chi2"] == 0
    assert_same(ks.inspirals(**SOURCE, fisher=True, hold="chi2"), one.summary)
    grid = ks.inspirals(**SOURCE | {"distance": [[1], [0.1]]}, fisher=True, hold="chi2", covariance=True)
    assert grid.covariance.shape == (2, 1, 13, 13)
    assert_same(grid.covariance[1, 0], one.covariance)
    assert ks.inspirals(**SOURCE | {"a": []}, fisher=True, covariance=True).covariance.shape == (0, 13, 13)


def test_an_snr_on_the_sky_equals_the_command_line_and_warns_of_bad_angles(command, tmp_path):
    columns = {"m1_source": 1e6, "m2_source": 10, "redshift": 0.02, **ORBIT, **ANGLES, "qK": [1.6, np.nan]}
    theirs = run(command, tmp_path, columns, "--snr --sensitivity scird")
    noise = pickle.loads(pickle.dumps(ks.NoiseCurve.scird()))
    with pytest.warns(UserWarning, match="snr_sky is NaN in 1 of"):
        ours = ks.inspirals(**columns, snr=True, noise=noise)
    assert_same(ours, theirs.summary)
    assert ks.findings(ours) == theirs.findings == {"snr_threshold": 20, "loud": 2, "without_snr_sky": 1}
    assert theirs.covariance is None
    with pytest.warns(UserWarning, match="missing: phiK"):
        averaged = ks.inspirals(**SOURCE | {"phiK": None}, snr=True)
    assert ks.findings(averaged) == {"snr_threshold": 20, "loud": 1}


def test_direct_amplitudes_equal_the_command_line_and_differ_little_from_the_table(command, tmp_path):
    direct = ks.inspirals(**SOURCE, snr=True, amplitudes="direct")
    assert direct["snr"] == run(command, tmp_path, SOURCE, "--snr --amplitudes direct").summary["snr"][0]
    assert 0 < abs(ks.inspirals(**SOURCE, snr=True)["snr"] / direct["snr"] - 1) < 0.01


def test_a_run_without_snrs_has_no_findings(command, tmp_path):
    theirs = run(command, tmp_path, SOURCE, "")
    assert theirs.findings is None
    assert ks.findings(theirs.summary) is None


def test_the_two_sensitivities_differ_at_high_frequencies():
    assert ks.NoiseCurve.lisa()(0.03) / ks.NoiseCurve.scird()(0.03) == pytest.approx(1.52, abs=0.01)
    assert ks.NoiseCurve.scird(foreground=3)(1e-3) > ks.NoiseCurve.scird(foreground=10)(1e-3)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"min_snr": -1}, "--min-snr -1"),
        ({"prior": {"a": 0}}, "--prior a=0"),
        ({"prior": {"a": 1}, "hold": "m1,a"}, "--prior a=1 --hold m1,a"),
        ({"foreground": 3}, "--foreground 3"),
        ({"sensitivity": "scird", "foreground": 11}, "--sensitivity scird --foreground 11"),
    ],
)
def test_bad_options_raise_the_command_lines_message(command, tmp_path, keywords, words):
    source = catalogue(tmp_path, SOURCE)
    message = command.refusal("run", source, "--out", tmp_path / "out", "--fisher", *words.split())
    with pytest.raises(ValueError, match=f"^{re.escape(message)}$"):
        ks.inspirals(**SOURCE, fisher=True, **keywords)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"hold": "chi2"}, "hold .* add fisher=True"),
        ({"snr": True, "covariance": True}, "covariance .* add fisher=True"),
        ({"sensitivity": "scird"}, "add snr=True"),
        ({"amplitudes": "direct"}, "add snr=True"),
        ({"snr": True, "amplitudes": "exact"}, "must be one of table, direct"),
        ({"snr": True, "sensitivity": "ligo"}, "must be one of robson, scird"),
        ({"snr": True, "foreground": 4, "noise": ks.NoiseCurve.lisa()}, "cannot be used with"),
        ({"fisher": True, "hold": ["spin"]}, "not a parameter"),
        ({"fisher": True, "prior": "chi2=1"}, "must be a dictionary"),
        ({"fisher": True, "qK": None}, "missing: qK"),
        ({"fisher": True, "qS": 4}, "qS = 4.0 is out of range"),
        ({"z": 1, "redshift": 1}, "give only one"),
        ({"m1": None, "m1_source": 1e6}, "redshift is missing"),
        ({"m2": None, "mass_ratio": 2}, "mass_ratio = 2.0 is out of range"),
        ({"a": None}, "a is missing"),
    ],
)
def test_misuse_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        ks.inspirals(**SOURCE | change)
