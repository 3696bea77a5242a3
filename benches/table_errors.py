"""Draw the embedded table's errors over its domain, from `table check`.

python benches/table_errors.py docs/images/table-errors.png [POINTS]
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
from common import kerrspiral
from matplotlib.colors import LogNorm

BANDS = [(-0.999, 0.8), (0.8, 0.99), (0.99, 0.999)]
# Where the ringing corner begins on the separatrix, at the highest spin of a band.
CORNERS = {0.99: 0.3, 0.999: 0.15}
COLUMNS = ["limit", "p_dot", "e_dot", "delta_p_dot", "delta_e_dot"]


def main() -> None:
    points = sys.argv[2] if len(sys.argv) > 2 else 2100
    check = kerrspiral("table", "check", "--points", points)
    for region in check["regions"]:
        errors = " | ".join(f"{region[key]:.0e}" for key in COLUMNS)
        print(f"| {region['region']} | {region['points']} | {errors} |")

    a, gap, e = (np.array([point[key] for point in check["points"]]) for key in ("a", "gap", "e"))
    error = np.array([max(point["errors"]["p_dot"], point["errors"]["e_dot"]) for point in check["points"]])
    figure, row = plt.subplots(1, len(BANDS), figsize=(11, 3.4), sharey=True, layout="constrained")
    for axes, (low, high) in zip(row, BANDS, strict=True):
        own = (low <= a) & (a <= high)
        dots = axes.scatter(gap[own], e[own], c=error[own], s=14, norm=LogNorm(1e-10, 1e-3), cmap="viridis")
        axes.set(xscale="log", xlabel="gap (M)", title=f"a from {low} to {high}")
        if high in CORNERS:
            edge = np.geomspace(0.002, 3)
            axes.plot(edge, CORNERS[high] + 0.2 * edge, "r", linewidth=1, label="edge of the ringing corner")
    row[0].set_ylabel("e")
    row[1].legend(loc="lower left", fontsize="small")
    figure.colorbar(dots, ax=row, label=r"larger error of $\dot p$ and $\dot e$")
    figure.savefig(sys.argv[1], dpi=90)


if __name__ == "__main__":
    main()
