"""Choosing a GPU, and its faults. Mesa's software device plays the card, behind mock_vulkan.c."""

import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

import kerrspiral
from kerrspiral._placement import Placement

ROOT = Path(__file__).parents[2]
DRIVERS = Path("/usr/share/vulkan/icd.d")
SOFTWARE = sorted(DRIVERS.glob("lvp_icd*.json"))
RADEON = sorted(DRIVERS.glob("radeon_icd*.json"))
LOADERS = sorted(Path("/usr/lib").glob("*-linux-gnu/libvulkan.so.1"))
MODE = ("mode", "--a", 0.9, "--p", 12, "--e", 0.6, "--l", 2, "--m", 2, "--n", 4)

needs_mesa = pytest.mark.skipif(not (SOFTWARE and RADEON and LOADERS), reason="needs Mesa's Vulkan drivers")


def offer(monkeypatch, drivers):
    """Hides all other drivers, such as that of a real card."""
    for name in ["VK_ICD_FILENAMES", "VK_DRIVER_FILES"]:
        monkeypatch.setenv(name, ":".join(map(str, drivers)))
    monkeypatch.delenv("KERRSPIRAL_DEVICE", raising=False)


@pytest.fixture(scope="module")
def mock_folder(tmp_path_factory):
    if not shutil.which("cc"):
        pytest.skip("needs a C compiler")
    folder = tmp_path_factory.mktemp("mock")
    source = Path(__file__).with_name("mock_vulkan.c")
    subprocess.run(["cc", "-shared", "-fPIC", source, "-ldl", "-o", folder / "libvulkan.so.1"], check=True)
    return folder


@pytest.fixture
def _mocked(mock_folder, monkeypatch):
    offer(monkeypatch, SOFTWARE)
    monkeypatch.setenv("MOCK_LOADER", str(LOADERS[0]))
    monkeypatch.setenv("LD_LIBRARY_PATH", str(mock_folder), prepend=":")


@pytest.fixture
def _broken_card(monkeypatch):
    """RADV then offers a discrete card that cannot be opened."""
    offer(monkeypatch, SOFTWARE + RADEON)
    monkeypatch.setenv("RADV_FORCE_FAMILY", "navi21")


def python(script):
    """Runs a script in a new process, which must succeed and print nothing on standard error."""
    words = [sys.executable, "-c", textwrap.dedent(script)]
    done = subprocess.run(words, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stderr) == (0, "")


def population_of(count, folder):
    path = folder / f"{count}.toml"
    path.write_text(
        f"count = {count}\nseed = 1\nm1 = 1e6\nm2 = 10\na = 0.5\np0 = 5.5\ne0 = {{ uniform = [0, 0.2] }}\n"
    )
    return path


@needs_mesa
@pytest.mark.usefixtures("_broken_card")
def test_a_card_that_fails_is_explained_and_never_replaced_by_software(command):
    listed = command.json("devices")
    card, software = listed["adapters"]
    assert (card["discrete"], card["usable"], software["usable"]) == (True, False, True)
    assert "cannot be opened" in card["rejected"]
    assert "software" in software["rejected"]
    assert listed["auto"].startswith("CPU")
    assert card["rejected"] in command("devices").stdout
    assert card["rejected"] in command(*MODE, "--backend", "gpu", status=1).stderr
    expected = command.json(*MODE)["c_plus_re"]
    assert command.json(*MODE, "--device", "llvmpipe")["c_plus_re"] == pytest.approx(expected, rel=1e-12)
    assert "1 (llvmpipe" in command.refusal(*MODE, "--device", 2)
    assert "backend is cpu" in command.refusal(*MODE, "--device", 1, "--backend", "cpu")


@needs_mesa
@pytest.mark.usefixtures("_broken_card")
def test_auto_weighs_the_whole_input_and_not_the_shard(command, tmp_path):
    for count, tries_card in [(999_999, False), (1_000_000, True)]:
        out = tmp_path / f"out{count}"
        done = command("run", population_of(count, tmp_path), "--shard", "3/100000", "--out", out)
        assert ("the CPU is used, because the GPU Null hardware" in done.stderr) == tries_card
    assert command("flux", "--a", 0, "--p", 10, "--e", 0.1).stderr == ""


@needs_mesa
@pytest.mark.usefixtures("_mocked")
def test_auto_takes_a_sound_card_for_a_large_run(command, tmp_path, monkeypatch):
    monkeypatch.setenv("MOCK_DISCRETE", "1")
    run = command.json(
        "run", population_of(1_000_000, tmp_path), "--shard", "3/100000", "--out", tmp_path / "out"
    )
    assert [device["kind"] for device in run["devices"]] == ["gpu"]


@needs_mesa
def test_with_no_adapter_the_message_names_the_causes_on_a_cluster(command, monkeypatch, tmp_path):
    offer(monkeypatch, [tmp_path / "missing.json"])
    message = command(*MODE, "--backend", "gpu", status=1).stderr
    assert all(cause in message for cause in ["libvulkan", "ICD", "NVIDIA_DRIVER_CAPABILITIES", "MIG"])


@needs_mesa
@pytest.mark.usefixtures("_mocked")
def test_python_is_quiet_and_outlives_a_full_and_a_lost_device(monkeypatch, tmp_path):
    monkeypatch.delenv("XDG_RUNTIME_DIR", raising=False)
    monkeypatch.setenv("MOCK_LOSE", str(tmp_path / "lose"))
    python("""
        import os, pathlib, kerrspiral, numpy, pytest

        def check():
            found = kerrspiral.flux(0.9, 6, 0.4, tolerance=1e-4, backend="gpu")
            expected = kerrspiral.flux(0.9, 6, 0.4, tolerance=1e-4, backend="cpu")
            assert found["energy_infinity"] == pytest.approx(expected["energy_infinity"], rel=1e-12)

        check()
        os.environ["MOCK_MAX_BYTES"] = "100"
        pytest.raises(RuntimeError, check).match("no memory left")
        os.environ["MOCK_MAX_BYTES"] = "100000"
        check()
        signal = pathlib.Path(os.environ["MOCK_LOSE"])
        signal.touch()
        pytest.raises(RuntimeError, check).match("lost")
        signal.unlink()
        check()
    """)


@needs_mesa
@pytest.mark.usefixtures("_mocked")
def test_a_run_resumes_after_its_device_is_lost(command, monkeypatch, tmp_path):
    catalogue = tmp_path / "sources.csv"
    catalogue.write_text("m1,m2,a,p0,e0,duration,distance\n" + "1e6,10,0.5,12,0.1,0.001,1\n" * 200)
    out = tmp_path / "out"
    monkeypatch.setenv("MOCK_LOSE", str(out / "waveform_000100.npy"))
    words = ("waveform", catalogue, "--out", out, "--threads", 1, "--mode-tolerance", 0.01)
    message = command(*words, "--backend", "gpu", status=1).stderr
    assert "lost" in message
    assert "panicked" not in message
    assert "resumed after" in command(*words, "--backend", "cpu").stdout
    on_gpu, on_cpu = (np.load(out / f"waveform_{row:06}.npy") for row in [0, 199])
    assert np.abs(on_gpu - on_cpu).max() < 1e-9 * np.abs(on_cpu).max()


def test_the_workers_of_each_machine_share_out_the_devices():
    addresses = ["tcp://a:1", "tcp://b:7", "tcp://a:2", "tcp://a:3"]
    placement = Placement.new(addresses, "auto", [4, 5])
    assert [placement.of(address) for address in addresses] == [(4, 0), (4, 0), (5, 1), (4, 2)]
    assert Placement.new(addresses, "auto", None).of("tcp://a:2") == (None, 1)
    assert Placement.new(addresses, "gpu", "A100").of("tcp://late:1")[0] == "A100"
    with pytest.raises(ValueError, match="backend is cpu"):
        kerrspiral.inspirals(1e6, 10, 0.5, 12, 0.1, backend="cpu", device=0)
