"""Signals, threads and child processes. Each case has an interpreter of its own, so that a hang fails it."""

import multiprocessing
import signal
import subprocess
import sys

import pytest

INTERRUPTED = """
import linecache, os, signal, sys, threading, time
import numpy as np
import kerrspiral as ks

def line_of_main_thread():
    frame = sys._current_frames()[threading.main_thread().ident]
    return linecache.getline(frame.f_code.co_filename, frame.f_lineno)

def interrupt():
    # This thread gets past here only if the native call lets go of the GIL.
    for _ in range(2):
        while {native!r} not in line_of_main_thread():
            time.sleep(0.01)
        time.sleep(0.05)
    os.kill(os.getpid(), signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=interrupt, daemon=True).start()
try:
    {call}
except KeyboardInterrupt:
    print(ks.inspirals(1e6, 10, 0, [11, 12], 0.1)["status"].tolist())
"""

CHILDREN = """
import multiprocessing, sys
import numpy as np
import kerrspiral as ks

def work(a):
    many = ks.inspirals(1e6, 10, a, np.linspace(12, 14, 2000), 0.3, backend="cpu")
    flux = ks.flux(a, 12, 0.1, tolerance=1e-4, backend="cpu")
    return many.tobytes(), ks.inspirals(1e6, 10, a, 12, 0.3).tobytes(), flux

if __name__ == "__main__":
    spins = [-0.5, 0.0, 0.3]
    expected = [work(a) for a in spins]
    with multiprocessing.get_context(sys.argv[1]).Pool(2) as pool:
        print(pool.map(work, spins) == expected)
"""

FORKED_GPU = """
import os
import kerrspiral as ks

ks.mode(0, 10, 0.1, 2, 2, 0, backend="gpu")
if os.fork() == 0:
    print(ks.mode(0, 10, 0.1, 2, 2, 0)["l"])
    try:
        ks.mode(0, 10, 0.1, 2, 2, 0, backend="gpu")
    except RuntimeError as error:
        print(str(error).partition(" of ")[0], flush=True)
    os._exit(0)
os.wait()
"""


def output(tmp_path, script, *arguments):
    (tmp_path / "script.py").write_text(script)
    words = [sys.executable, tmp_path / "script.py", *arguments]
    done = subprocess.run(words, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.mark.parametrize(
    ("native", "call"),
    [
        ("batch.fill(", "ks.inspirals(1e6, 10, 0, np.full(3_000_000, 12.0), 0.4, distance=1, snr=True)"),
        (
            "batch.fill(",
            "ks.inspirals(1e6, 10, 0.9, np.full(100_000, 8.0), 0.7, z=1, qS=1, phiS=2, qK=2, phiK=1, "
            "fisher=True, backend='cpu')",
        ),
        (
            "_native.run(",
            "ks.run({'count': 10**5, 'm1': 1e6, 'm2': 10, 'a': 0, 'p0': 12, 'e0': 0.4, 'z': 1}, "
            "__file__ + '-out', snr=True)",
        ),
        ("self._native.at(", "ks.Trajectory(1e6, 10, 0, 12, 0.4).at(np.linspace(0, 1e7, 10**7))"),
        ("_native.flux(", "ks.flux(0.99, 2.4, 0.85, tolerance=1e-10)"),
    ],
)
def test_ctrl_c_from_another_thread_ends_a_long_call(tmp_path, native, call):
    assert output(tmp_path, INTERRUPTED.format(native=native, call=call)) == "[0, 0]"


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_children_work_after_their_parent_did(tmp_path, method):
    assert output(tmp_path, CHILDREN, method) == "True"


def test_a_forked_child_leaves_the_gpu_alone(tmp_path):
    assert output(tmp_path, FORKED_GPU).splitlines() == ["2", "a GPU cannot be used after a fork"]


def test_ctrl_c_ends_the_command(tmp_path):
    words = [sys.executable, "-m", "kerrspiral", "table", "build", "--a", "-0.9:0.9", "--out", tmp_path / "t"]
    with subprocess.Popen(words, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        try:
            while not (tmp_path / "t.nodes").exists():
                with pytest.raises(subprocess.TimeoutExpired):
                    process.wait(0.02)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == -signal.SIGINT
        finally:
            process.kill()


def test_a_closed_standard_error_gives_no_file_the_warnings(tmp_path):
    (tmp_path / "in.csv").write_text("m1,m2,a,p0,e0,distance\n1e6,10,0.5,3,0.1,1\n")
    script = 'exec "$0" -m kerrspiral waveform in.csv --out out --backend cpu 2>&-'
    assert subprocess.run(["sh", "-c", script, sys.executable], cwd=tmp_path).returncode == 2
    assert (tmp_path / "out" / ".waveforms-lock").read_bytes() == b""
