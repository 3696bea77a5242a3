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
YEAR_SECONDS = 31558149.7635456

# The systems of paper.csv. Most start from MAIN_P0, at each of the paper's three spins.
SPINS = (0.0, 0.5, 0.9)
MAIN_P0 = 12
# The paper's figures with matched azimuthal frequency start from here, at a = 0.9.
AZIMUTHAL_P0 = 10.1
# The paper compares the two matchings at this eccentricity.
COMPARED_E0 = 0.2
# The paper counts the pericentre passages at this eccentricity.
PASSAGES_E0 = 0.75
# The paper's tables end about this far from the separatrix.
GAP = "0.1"
# Enough samples to draw the steep end of a shift smoothly.
SAMPLES = "2001"
# The eccentricity at the end of the colour map. It is above every e0, to avoid the palest yellow.
PALEST_E0 = 0.85

Array = NDArray[Any]


def run(source: str | Path, out: Path, *options: str) -> Array:
    """Evolve a catalogue or a population into the folder `out`, and return its summary."""
    subprocess.run(
        [COMMAND, "run", EXAMPLES / source, "--out", out, "--force", *options],
        check=True,
        capture_output=True,
    )
    summary: Array = np.load(out / "summary.npy")
    return summary


def evolve_paper_systems(out: Path, matching: str) -> tuple[Array, Array]:
    """The summary and the trajectories of the paper's systems, with one matching."""
    folder = out / matching
    summary = run("paper.csv", folder, "--samples", SAMPLES, "--match", matching, "--gap", GAP)
    return summary, np.load(folder / "trajectories.npy")


def separatrix(a: float, e: float) -> float:
    # The command needs a stable orbit, and p = 20 is stable at every spin and eccentricity.
    command = [COMMAND, "orbit", "--a", str(a), "--p", "20", "--e", str(e), "--json"]
    printed = subprocess.run(command, check=True, capture_output=True).stdout
    return float(json.loads(printed)["separatrix"])


def eccentricity_colour(e0: float) -> tuple[float, float, float, float]:
    return plt.get_cmap("viridis")(e0 / PALEST_E0)


def main_rows(summary: Array, a: float) -> Array:
    """Which rows start from MAIN_P0 at the spin `a`."""
    chosen: Array = (summary["a"] == a) & (summary["p0"] == MAIN_P0)
    return chosen


def draw_against_time(axes: Axes, summary: Array, trajectories: Array, field: str, factor: float = 1) -> None:
    """Draw `factor` times one field of each trajectory, coloured by its first eccentricity."""
    for row, trajectory in zip(summary, trajectories, strict=True):
        years = trajectory["t"] / YEAR_SECONDS
        label = f"$e_0$ = {row['e0']:g}"
        axes.plot(years, factor * trajectory[field], color=eccentricity_colour(row["e0"]), label=label)
    axes.set_xlabel("time (years)")


def draw_tracks(summary: Array, trajectories: Array) -> Figure:
    """The inspirals in the plane of p and e, with the separatrix of each spin."""
    figure, axes = plt.subplots(layout="constrained")
    eccentricities = np.linspace(0, 0.8, 17)
    for a, style in zip(SPINS, ("-", "--", ":"), strict=True):
        edge = [separatrix(a, e) for e in eccentricities]
        axes.plot(edge, eccentricities, "k" + style, label=f"separatrix, a = {a:g}")
        for trajectory in trajectories[main_rows(summary, a)]:
            colour = eccentricity_colour(trajectory["e"][0])
            axes.plot(trajectory["p"], trajectory["e"], style, color=colour)
    axes.set(xlabel="p (M)", ylabel="e")
    axes.legend(loc="upper left")
    return figure


def draw_shifts(summary: Array, trajectories: Array) -> Figure:
    """The shifts of both phases against time, with one column of panels for each spin."""
    figure, grid = plt.subplots(2, 3, figsize=(10, 5.2), sharex="col", sharey="row", layout="constrained")
    for (upper, lower), a in zip(grid.T, SPINS, strict=True):
        rows = main_rows(summary, a)
        draw_against_time(upper, summary[rows], trajectories[rows], "delta_phase_phi")
        draw_against_time(lower, summary[rows], trajectories[rows], "delta_phase_r")
        upper.set(title=f"a = {a:g}", xlabel="")
    grid[0, 0].set_ylabel(r"azimuthal shift $q\,\delta\Phi_\phi$ (rad)")
    grid[0, 0].legend(fontsize="small", ncols=2)
    # The radial shift falls steeply at the end, so the axis shows only its positive part.
    top = 1.1 * summary["max_delta_phase_r"].max()
    grid[1, 0].set(ylabel=r"radial shift $q\,\delta\Phi_r$ (rad)", ylim=(0, top))
    return figure


def draw_growth(axes: Axes, trajectory: Array, matched: str, style: str) -> None:
    """Draw the size of both phase shifts on logarithmic axes."""
    # The first sample is at t = 0, which a logarithmic axis cannot show.
    later = trajectory[1:]
    years = later["t"] / YEAR_SECONDS
    axes.loglog(years, abs(later["delta_phase_r"]), "C0" + style, label=f"radial, matched {matched}")
    axes.loglog(years, abs(later["delta_phase_phi"]), "C1" + style, label=f"azimuthal, matched {matched}")


def draw_matchings(summary: Array, by_azimuth: Array, by_frequencies: Array) -> Figure:
    """The shifts when Ω_φ and e are matched, and how they grow compared with matched frequencies."""
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    rows = summary["p0"] == AZIMUTHAL_P0
    # The paper shows the phase of the dominant mode, which has m = 2.
    draw_against_time(left, summary[rows], by_azimuth[rows], "delta_phase_phi", factor=2)
    left.set_ylabel(r"$2q\,\delta\Phi_\phi$ (rad)")
    left.set_title(rf"matched $\Omega_\phi$ and $e$; a = 0.9, $p_0$ = {AZIMUTHAL_P0}")
    left.legend()

    compared = np.flatnonzero(rows & (summary["e0"] == COMPARED_E0))[0]
    draw_growth(right, by_azimuth[compared], r"$\Omega_\phi, e$", "--")
    draw_growth(right, by_frequencies[compared], r"$\Omega_r, \Omega_\phi$", "-")
    right.set(xlabel="time (years)", ylabel=r"$|q\,\delta\Phi|$ (rad)")
    right.set_title(f"growth as $t$ or $t^2$; $e_0$ = {COMPARED_E0}")
    right.legend()
    return figure


def draw_passages(summary: Array, trajectories: Array) -> Figure:
    """The azimuthal shift of one eccentric inspiral against the number of pericentre passages."""
    figure, axes = plt.subplots(layout="constrained")
    trajectory = trajectories[summary["e0"] == PASSAGES_E0][0]
    axes.plot(trajectory["phase_r"] / (2 * np.pi), trajectory["delta_phase_phi"])
    axes.set(xlabel="pericentre passages", ylabel=r"$q\,\delta\Phi_\phi$ (rad)")
    axes.set_title(f"a = 0, $p_0$ = {MAIN_P0}, $e_0$ = {PASSAGES_E0}")
    return figure


def evolve_map(out: Path, a: float) -> Array:
    """The summary of one-year-map.toml at the spin `a`, as a grid over m2 and e0."""
    template = (EXAMPLES / "one-year-map.toml").read_text()
    population = (out / f"map-{a:g}.toml").resolve()
    population.write_text(template.replace("a = 0.9", f"a = {a}"))
    summary = run(population, out / population.stem)
    mass_count = len(np.unique(summary["m2"]))
    return summary.reshape(mass_count, -1)


def draw_map(out: Path) -> Figure:
    """The largest radial shift of one-year inspirals, over the mass ratio and the first eccentricity."""
    figure, panels = plt.subplots(1, 3, figsize=(12, 3.6), sharey=True, layout="constrained")
    for axes, a in zip(panels, SPINS, strict=True):
        grid = evolve_map(out, a)
        mass_ratio = grid["m2"] / grid["m1"]
        contours = axes.contourf(mass_ratio, grid["e0"], grid["max_delta_phase_r"], levels=12)
        figure.colorbar(contours, label=r"max $q\,\delta\Phi_r$ (rad)")
        axes.set(xscale="log", xlabel="mass ratio q", title=f"a = {a:g}")
    panels[0].set_ylabel("$e_0$")
    return figure


def survey(out: Path) -> None:
    """Run and draw the toy survey and the horizon, and print what the survey finds."""
    noise = ("--sensitivity", "scird", "--foreground", "4")
    run("survey.toml", out / "survey", "--fisher", "--min-snr", "20", *noise)
    run("horizon.toml", out / "horizon", "--snr", *noise)
    for folder in ("survey", "horizon"):
        subprocess.run([COMMAND, "plot", out / folder], check=True)
    record = json.loads((out / "survey" / "run.json").read_text())
    findings = record["findings"]
    print(
        f"{findings['loud']} of {record['rows']} sources pass SNR 20; the secondary's spin is measured "
        f"in {findings['spin_measured']} of those, and biases the rest in {findings['spin_biases']}"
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

    summary, by_frequencies = evolve_paper_systems(out, "frequencies")
    _, by_azimuth = evolve_paper_systems(out, "azimuthal")
    figures = {
        "tracks": draw_tracks(summary, by_frequencies),
        "shifts": draw_shifts(summary, by_frequencies),
        "matched-azimuth": draw_matchings(summary, by_azimuth, by_frequencies),
        "passages": draw_passages(summary, by_frequencies),
        "map": draw_map(out),
    }
    for name, figure in figures.items():
        figure.savefig(out / f"{name}.png", dpi=100)
    print(f"{len(figures)} pictures are in {out}")
    if arguments.survey:
        survey(out)


if __name__ == "__main__":
    main()
