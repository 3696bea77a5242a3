import numpy as np
import pytest

import kerrspiral as ks

SYSTEM = {
    "m1": 1e6,
    "m2": 10,
    "a": 0.9,
    "p0": 8,
    "e0": 0.3,
    "duration": 1e-3,
    "distance": 1,
    "theta": 1,
    "phi": 0.5,
}


def test_modes_that_are_read_back_make_the_same_strain():
    chosen = ks.Waveform(**SYSTEM)
    strain = chosen.strain()
    assert np.linalg.norm(ks.waveform(**SYSTEM, modes=chosen.modes) - strain) < 1e-8 * np.linalg.norm(strain)
    assert ks.Waveform(**SYSTEM, modes=[(2, -2, 1, 0.5)]).modes.tolist() == [(2, 2, -1, 0.5)]
    assert ks.Waveform(**SYSTEM, l_max=3).modes["l"].max() == 3


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"modes": []}, "rows of l, m, n"),
        ({"modes": [(2, 2, 0.5)]}, "whole numbers"),
        ({"modes": [(2, 0, 0)]}, "no mode that radiates"),
        ({"modes": [(2, 2, 0), (2, 2, 0)]}, "twice"),
        ({"modes": [(2, 2, 0)], "l_max": 2}, "cannot be used with a list"),
        ({"mirrors": False}, "only a list"),
        ({"l_max": 1}, "2 or more"),
        ({"n_max": -1}, "n_max = -1"),
    ],
)
def test_bad_modes_are_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        ks.Waveform(**SYSTEM, **options)


def test_the_transform_is_that_of_the_command(command, tmp_path):
    options = [word for name, value in SYSTEM.items() for word in (f"--{name}", value)]
    command("waveform", *options, "--domain", "frequency", "--out", tmp_path / "h.npy")
    stored = np.load(tmp_path / "h.npy")
    waveform = ks.Waveform(**SYSTEM)
    np.testing.assert_allclose(stored["f"], np.fft.rfftfreq(waveform.samples, 10))
    np.testing.assert_array_equal(waveform.transform(), [stored["h_plus"], stored["h_cross"]])
    assert waveform.transform(stored["f"][60:66].reshape(2, 3)).shape == (2, 2, 3)
    with pytest.raises(ValueError, match="finite"):
        waveform.transform([np.inf])


def test_the_slope_is_right_where_a_strong_mode_passes_through_zero():
    # This is the mode (4, 4, 17). If its weight followed its amplitude, the error would be 1%.
    orbit = {"p0": 20.4245009, "e0": 0.79063403, "duration": 2.608986e-4, "phase_r0": 2.4, "theta": 2.0}

    def change(tolerance):
        system = SYSTEM | orbit | {"mode_tolerance": tolerance}
        return ks.waveform(**system | {"a": -0.58563}) - ks.waveform(**system | {"a": -0.58565})

    true = change(1e-8)
    assert np.linalg.norm(change(1e-5) - true) < 0.003 * np.linalg.norm(true)
