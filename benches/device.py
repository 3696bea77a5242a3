"""What a batch of inspirals asks of a GPU and of its host. No card is needed.

It needs Linux with Mesa's software device, and a C compiler. The mock loader of the tests swaps the shader
of the inspirals for two others: one that does next to nothing, and one that counts its own work.
"""

import argparse
import os
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from common import BINARY
from populations import FROM_END, FROM_ORBIT, FROM_TIME, run

MOCK = Path(__file__).resolve().parents[1] / "python" / "tests" / "mock_vulkan.c"
ON_DEVICE = ("--backend", "gpu", "--device", "llvmpipe")
ROUNDS = 3
BLOCK_ROWS = 32_768
TIMED_BLOCKS = 16
COUNTED_ROWS = 1024
SOLAR_MASS_SECONDS = 4.9254909476412675e-6

# It gives each row an outcome that the host can convert as it would a real one.
IDLE = """
@compute @workgroup_size(1)
fn main(@builtin(workgroup_id) group: vec3<u32>) {
    for (var slot = group.x * COMPANY; slot < min((group.x + 1u) * COMPANY, arrayLength(&entries)); slot++) {
        let row = u32(entries[slot].row);
        if outcomes[row].marks == 0.0 {
            outcomes[row].end.e = 0.3 * entries[slot].task.e;
            outcomes[row].marks = Real(DONE | FINISHED);
            for (var sample = 0u; sample < u32(settings.samples); sample++) {
                points[row * u32(settings.samples) + sample].p = 1.0;
            }
        }
    }
}
"""

# The three shifts at the plunge carry the counts out: dispatches with work, terms and turns.
COUNTING = """
var<private> terms_summed: u32;
var<private> turns_taken: u32;

fn store(slot: u32) {
    let outcome = &outcomes[u32(company_entries[member].row)];
    let before = outcome.plunge;
    uncounted_store(slot);
    outcome.plunge = Three(before[0] + 1.0, before[1] + Real(terms_summed), before[2] + Real(turns_taken));
}
"""
COUNTERS = {
    "fn store(": "fn uncounted_store(",
    "iterations += depth + 1u;": "iterations += depth + 1u; terms_summed += depth;",
    "iterations += TURN_ITERATIONS;": "iterations += TURN_ITERATIONS; turns_taken++;",
}
# The bytes of the shader's Entry, Outcome and Progress, and of the marks that each of 8 dispatches reads.
ENTRY, OUTCOME, PROGRESS, MARKS = 136, 176, 360, 8 * 16
# A term has a pair of numbers for each of the eight nodes.
NUMBERS_PER_TERM = 16


def install_mock(folder: Path) -> None:
    subprocess.run(["cc", "-shared", "-fPIC", MOCK, "-ldl", "-o", folder / "libvulkan.so.1"], check=True)
    os.environ["MOCK_LOADER"] = str(min(Path("/usr/lib").glob("*-linux-gnu/libvulkan.so.1")))
    os.environ["LD_LIBRARY_PATH"] = str(folder)


def use_shader(binary: Path, folder: Path, text: str) -> None:
    (folder / "swapped.wgsl").write_text(text)
    subprocess.run([binary, "shaders", folder, "--wgsl", folder / "swapped.wgsl"], check=True)
    os.environ["MOCK_SHADER"] = str(folder / "swapped.spv")


def logged_run(binary: Path, starts: str, rows: int, *options: object) -> list[tuple[str, float]]:
    """The dispatches and the waits of a run whose host has one thread."""
    with tempfile.NamedTemporaryFile("r") as log:
        os.environ["MOCK_LOG"] = log.name
        run(binary, starts, rows, *ON_DEVICE, "--threads", 1, *options)
        del os.environ["MOCK_LOG"]
        return [(event, float(number)) for event, number in map(str.split, log)]


def print_dispatches(binary: Path, workgroup_size: int) -> None:
    events = logged_run(binary, FROM_ORBIT, 3 * BLOCK_ROWS)
    sizes = [size * workgroup_size for event, size in events if event == "dispatch"]
    order = "".join("d" if event == "dispatch" else "W" for event, _ in events)
    print(f"A dispatch has {min(sizes):,.0f} to {max(sizes):,.0f} invocations.")
    print(f"Three blocks make these dispatches (d) and waits (W): {order}")


def host_seconds(binary: Path, starts: str, *options: object) -> float:
    """The CPU time of the host's thread for each row, from reading it to writing its results."""
    rows = TIMED_BLOCKS * BLOCK_ROWS
    clock = [seconds for event, seconds in logged_run(binary, starts, rows, *options) if event == "wait"]
    # A block has two waits. The first and the last blocks do only part of the work.
    each_block = np.diff(clock[::2])[1:-3]
    return float(np.mean(each_block)) * (len(clock) / 2) / rows


def print_host(binary: Path, release: Path) -> None:
    plain = min(run(release, FROM_ORBIT, BLOCK_ROWS)["cpu"] for _ in range(ROUNDS)) / BLOCK_ROWS
    print(f"\nA plain row of the release takes {1e6 * plain:.1f} µs on the CPU.\n")
    print("| idle device | µs of the host for each row | share of that row |\n| --- | --- | --- |")
    for label, seconds in [
        ("from `p0` and `e0`", host_seconds(binary, FROM_ORBIT)),
        ("from `time_to_plunge` and `e0`", host_seconds(binary, FROM_TIME)),
        ("with 8 samples", host_seconds(binary, FROM_ORBIT, "--samples", 8)),
    ]:
        print(f"| {label} | {1e6 * seconds:.2f} | 1/{plain / seconds:.0f} |")


def print_counts(binary: Path) -> None:
    print("\n| each inspiral | turns | multiply-adds | bytes of its own state |\n| --- | --- | --- | --- |")
    for label, starts in [
        ("`p0`, `e0`", FROM_ORBIT),
        ("time, `e0`", FROM_TIME),
        ("time, `e_final`", FROM_END),
    ]:
        # A small run has poorer neighbours than a whole block, so these counts err on the high side.
        summary = run(binary, starts, COUNTED_ROWS, *ON_DEVICE)["summary"]
        dispatches = np.mean(summary["plunge_delta_t"] / (summary["m1"] * SOLAR_MASS_SECONDS))
        work = NUMBERS_PER_TERM * np.mean(summary["plunge_delta_phase_r"])
        traffic = dispatches * ENTRY + 2 * (dispatches - 1) * PROGRESS + OUTCOME + MARKS
        print(
            f"| {label} | {np.mean(summary['plunge_delta_phase_phi']):.0f} | {work:,.0f} | {traffic:,.0f} |"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path, help="the command of an earlier release, as a yardstick")
    parser.add_argument("--binary", type=Path, default=BINARY, help="the build of the command to measure")
    arguments = parser.parse_args()
    binary = arguments.binary
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        install_mock(folder)
        subprocess.run([binary, "shaders", folder], check=True)
        text = (folder / "inspiral_double.wgsl").read_text()
        [workgroup_size] = re.findall(r"const WORKGROUP_SIZE\b[^=]*= *(\d+)", text)

        without_entry = re.sub(r"@compute.*\nfn main.*", "fn unused(group: vec3<u32>, local: u32) {", text)
        use_shader(binary, folder, without_entry + IDLE)
        print_dispatches(binary, int(workgroup_size))
        print_host(binary, arguments.release)

        for old, new in COUNTERS.items():
            if text.count(old) != 1:
                raise SystemExit(f"the shader no longer has exactly one `{old}`: update COUNTERS")
            text = text.replace(old, new)
        use_shader(binary, folder, text + COUNTING)
        print_counts(binary)


if __name__ == "__main__":
    main()
