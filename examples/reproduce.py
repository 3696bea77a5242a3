"""Redraw the results of Skoupý and Lukes-Gerakopoulos (arXiv:2201.07044), and count a toy survey.

    python examples/reproduce.py figures [--survey]

Needs the `kerrspiral` command (on the path, or built with `cargo build --release`), NumPy and Matplotlib.
"""

import argparse
import json
import shutil
import subprocess
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

EXAMPLES = Path(__file__).resolve().parent
COMMAND = shutil.which("kerrspiral") or str(EXAMPLES.parent / "target" / "release" / "kerrspiral")
SPINS = (0.0, 0.5, 0.9)
YEAR = 31558149.7635456
# The paper's tables end about this far from the separatrix.
GAP = "0.1"

Array = NDArray[Any]


def run(source: str | Path, out: Path, *options: str) -> Array:
    subprocess.run(
        [COMMAND, "run", EXAMPLES / source, "--out", out, "--force", *options],
        check=True,
        capture_output=True,
    )
    summary: Array = np.load(out / "summary.npy")
    return summary


def paths(out: Path, matching: str) -> tuple[Array, Array]:
    summary = run("paper.csv", out / matching, "--samples", "2001", "--match", matching, "--gap", GAP)
    return summary, np.load(out / matching / "trajectories.npy")


def separatrix(a: float, e: float) -> float:
    command = [COMMAND, "orbit", "--a", str(a), "--p", "20", "--e", str(e), "--json"]
    return float(json.loads(subprocess.run(command, check=True, capture_output=True).stdout)["separatrix"])


def draw_shifts(
    axes: Axes, summary: Array, states: Array, chosen: Array, field: str, factor: float = 1
) -> None:
    for row, path in zip(summary[chosen], states[chosen], strict=True):
        colour = plt.get_cmap("viridis")(row["e0"] / 0.85)
        axes.plot(path["t"] / YEAR, factor * path[field], color=colour, label=f"$e_0$ = {row['e0']:g}")
    axes.set_xlabel("time (years)")


def tracks(summary: Array, states: Array) -> Figure:
    figure, axes = plt.subplots(layout="constrained")
    eccentricities = np.linspace(0, 0.8, 17)
    for a, style in zip(SPINS, ("-", "--", ":"), strict=True):
        axes.plot(
            [separatrix(a, e) for e in eccentricities],
            eccentricities,
            "k" + style,
            label=f"separatrix, a = {a:g}",
        )
        for path in states[(summary["a"] == a) & (summary["p0"] == 12)]:
            axes.plot(path["p"], path["e"], style, color=plt.get_cmap("viridis")(path["e"][0] / 0.85))
    axes.set(xlabel="p (M)", ylabel="e")
    axes.legend(loc="upper left")
    return figure


def shifts(summary: Array, states: Array) -> Figure:
    figure, grid = plt.subplots(2, 3, figsize=(10, 5.2), sharex="col", sharey="row", layout="constrained")
    for column, a in zip(grid.T, SPINS, strict=True):
        for axes, field in zip(column, ("delta_phase_phi", "delta_phase_r"), strict=True):
            draw_shifts(axes, summary, states, (summary["a"] == a) & (summary["p0"] == 12), field)
        column[0].set(title=f"a = {a:g}", xlabel="")
    grid[0, 0].set_ylabel(r"azimuthal shift $q\,\delta\Phi_\phi$ (rad)")
    grid[1, 0].set(
        ylabel=r"radial shift $q\,\delta\Phi_r$ (rad)", ylim=(0, 1.1 * summary["max_delta_phase_r"].max())
    )
    grid[0, 0].legend(fontsize="small", ncols=2)
    return figure


def matched_azimuth(summary: Array, states: Array, by_frequencies: Array) -> Figure:
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    draw_shifts(left, summary, states, summary["p0"] == 10.1, "delta_phase_phi", 2)
    left.set(
        ylabel=r"$2q\,\delta\Phi_\phi$ (rad)", title=r"matched $\Omega_\phi$ and $e$; a = 0.9, $p_0$ = 10.1"
    )
    row = np.flatnonzero((summary["p0"] == 10.1) & (summary["e0"] == 0.2))[0]
    for path, matched, style in (
        (states[row], r"$\Omega_\phi, e$", "--"),
        (by_frequencies[row], r"$\Omega_r, \Omega_\phi$", "-"),
    ):
        for field, name, colour in (
            ("delta_phase_r", "radial", "C0"),
            ("delta_phase_phi", "azimuthal", "C1"),
        ):
            right.loglog(
                path["t"][1:] / YEAR, abs(path[field][1:]), colour + style, label=f"{name}, matched {matched}"
            )
    right.set(
        xlabel="time (years)", ylabel=r"$|q\,\delta\Phi|$ (rad)", title="growth as $t$ or $t^2$; $e_0$ = 0.2"
    )
    left.legend()
    right.legend()
    return figure


def passages(summary: Array, states: Array) -> Figure:
    figure, axes = plt.subplots(layout="constrained")
    path = states[summary["e0"] == 0.75][0]
    axes.plot(path["phase_r"] / (2 * np.pi), path["delta_phase_phi"])
    axes.set(
        xlabel="pericentre passages",
        ylabel=r"$q\,\delta\Phi_\phi$ (rad)",
        title="a = 0, $p_0$ = 12, $e_0$ = 0.75",
    )
    return figure


def shift_map(out: Path) -> Figure:
    figure, row = plt.subplots(1, 3, figsize=(12, 3.6), sharey=True, layout="constrained")
    for axes, a in zip(row, SPINS, strict=True):
        population = (out / f"map-{a:g}.toml").resolve()
        population.write_text((EXAMPLES / "one-year-map.toml").read_text().replace("a = 0.9", f"a = {a}"))
        summary = run(population, out / population.stem)
        grid = summary.reshape(len(np.unique(summary["m2"])), -1)
        levels = axes.contourf(grid["m2"] / grid["m1"], grid["e0"], grid["max_delta_phase_r"], 12)
        figure.colorbar(levels, label=r"max $q\,\delta\Phi_r$ (rad)")
        axes.set(xscale="log", xlabel="mass ratio q", title=f"a = {a:g}")
    row[0].set_ylabel("$e_0$")
    return figure


def survey(out: Path) -> None:
    summary = run("survey.toml", out / "survey", "--snr", "--foreground", "4")
    loud = summary[summary["snr"] > 20]
    dephased = np.count_nonzero(abs(loud["chi2"]) * loud["dephasing"] > 1)
    print(
        f"{len(loud)} of {len(summary)} systems pass SNR 20; "
        f"the spin dephases {dephased} of those by over a radian"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("out", type=Path, help="the folder for the runs and pictures")
    parser.add_argument("--survey", action="store_true", help="run the survey too, which takes minutes")
    arguments = parser.parse_args()
    out: Path = arguments.out
    out.mkdir(parents=True, exist_ok=True)
    summary, states = paths(out, "frequencies")
    figures = {
        "tracks": tracks(summary, states),
        "shifts": shifts(summary, states),
        "matched-azimuth": matched_azimuth(*paths(out, "azimuthal"), states),
        "passages": passages(summary, states),
        "map": shift_map(out),
    }
    for name, figure in figures.items():
        figure.savefig(out / f"{name}.png", dpi=100)
    print(f"{len(figures)} pictures are in {out}")
    if arguments.survey:
        survey(out)


if __name__ == "__main__":
    main()
