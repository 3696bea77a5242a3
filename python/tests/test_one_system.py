import re
import warnings

import numpy as np
import pytest

import kerrspiral as ks

ORBIT = {"a": -0.7, "p": 12.0, "e": 0.3}
SOURCE = {"m1": 1e6, "m2": 10, "a": 0.2, "p0": 9, "e0": 0.2, "distance": 1, "theta": 1, "phi": 2}


def options(keywords):
    return [word for name, value in keywords.items() for word in (f"--{name.replace('_', '-')}", value)]


@pytest.mark.parametrize(
    ("name", "more"),
    [
        ("orbit", {}),
        ("orbit", {"sigma": 0.1}),
        ("mode", {"l": 3, "m": -2, "n": 1}),
        ("mode", {"l": 2, "m": 2, "n": 0, "fixed": "frequencies"}),
        ("flux", {"tolerance": 1e-5}),
        ("flux", {"tolerance": 1e-5, "sigma": -0.1}),
    ],
)
def test_results_equal_the_command_lines_json(command, name, more):
    theirs = command.json(name, *options(ORBIT | more))
    theirs.pop("seconds", None)
    assert getattr(ks, name)(**ORBIT, **more) == theirs


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("orbit", {"p": 3}),
        ("orbit", {"a": 1.5}),
        ("mode", {"l": 2, "m": 3, "n": 0}),
        ("flux", {"tolerance": 0}),
    ],
)
def test_errors_have_the_command_lines_message(command, name, change):
    message = command.refusal(name, *options(ORBIT | change))
    with pytest.raises(ValueError, match=f"^{re.escape(message)}$"):
        getattr(ks, name)(**ORBIT | change)


def test_fixed_and_sigma_exclude_each_other():
    with pytest.raises(ValueError, match="fixed cannot be used with sigma"):
        ks.flux(**ORBIT, sigma=0.1, fixed="orbit")


def test_the_schwarzschild_separatrix():
    assert ks.separatrix(0, 0.25) == pytest.approx(6.5, rel=1e-14)


def test_a_waveform_of_several_chunks_equals_the_command_lines(command, tmp_path):
    source = SOURCE | {"chi2": 0.5, "duration": 0.2, "phase_r0": 1, "phase_phi0": 3, "mode_tolerance": 1e-3}
    command("waveform", *options(source), "--out", tmp_path / "h.npy")
    np.testing.assert_array_equal(ks.waveform(**source), np.load(tmp_path / "h.npy"))


def test_a_waveform_with_ecliptic_angles_equals_the_command_lines(command, tmp_path):
    source = {"m1": 1e6, "m2": 10, "a": -0.2, "p0": 9, "e0": 0.1, "distance": 1, "duration": 1e-3}
    angles = {"qS": 0.8, "phiS": 2.2, "qK": 1.6, "phiK": 1.2}
    command("waveform", *options(source | angles), "--out", tmp_path / "h.npy")
    assert ks.waveform(**source, **angles).tobytes() == np.load(tmp_path / "h.npy").tobytes()
    for observer in [{}, {"theta": 1}, {"qS": 1, "phiS": 1}, {"theta": 1, "phi": 0, **angles}]:
        with pytest.raises(ValueError, match="either theta and phi, or all of"):
            ks.waveform(**source, **observer)
    with pytest.raises(ValueError, match=r"^qK = 4"):
        ks.waveform(**source, **angles | {"qK": 4})


def test_a_waveform_warns_of_aliasing_and_refuses_bad_input():
    with pytest.warns(UserWarning, match="aliased"):
        ks.waveform(**SOURCE, duration=1e-3, dt=1000)
    for name, value in [("theta", 4), ("dt", 0), ("distance", -1), ("p0", 2), ("duration", np.nan)]:
        with pytest.raises(ValueError, match=f"^{name} = "):
            ks.waveform(**SOURCE | {name: value})


def test_a_loop_over_modes_is_never_refused():
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "a mode is unresolved")
        modes = [ks.mode(0, 10, 0.02, 2, 2, n) for n in range(-20, 21)]
    assert {53, 106} <= {mode["bits"] for mode in modes}
    for mode in modes:
        if mode["unresolved"]:
            assert mode["energy_infinity"] <= mode["energy_infinity_bound"] < 1e-40
        else:
            assert mode["error_estimate"] <= 5e-10


def test_a_trajectory_without_spin_is_the_batchs_and_keeps_the_shape_of_its_times():
    summary, states = ks.inspirals(1e6, 10, 0.9, 8, 0.3, samples=6)
    path = ks.Trajectory(1e6, 10, 0.9, 8, 0.3)
    assert path.seconds == summary["t"]
    positions = path.at(states["t"].reshape(2, 3))
    for name in ["p", "e", "phase_r", "phase_phi", "f_r", "f_phi"]:
        np.testing.assert_allclose(positions[name], states[name].reshape(2, 3), rtol=1e-12)
    with pytest.raises(ValueError, match="t = -1 is out of range"):
        path.at(-1)
    with pytest.warns(UserWarning, match="starts at its edge"):
        ks.Trajectory(1e5, 50, 0, 9, 0.7, duration=10, chi2=1, backwards=True)
