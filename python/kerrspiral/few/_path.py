"""The forward inspiral behind a call. A call that integrates backwards reads it from its end."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .._native import Settings, Trajectory
from .._options import Options
from .._trajectory import POSITION
from .._types import Reals, Records

# A trajectory for which no option sets the times has this many points.
_SHARES = np.linspace(0, 1, 129)
# The last rate of the gap is a finite difference over this share of the duration.
_DIFFERENCE_SHARE = 1e-6
# The relative fall of the squared gap over that difference counts as at least this, to avoid 1/0.
_LEAST_FALL = 1e-9


@lru_cache(maxsize=4)
def _settings(gap: float) -> Settings:
    return Options(match="orbit", gap=gap, mass_ratio="symmetric").checked()


def _evolve(columns: dict[str, float], gap: float, backwards: bool) -> Trajectory:
    return Trajectory(_settings(gap), list(columns.items()), backwards)


class Path(NamedTuple):
    """The inspiral of the spinning body, under FEW's mass convention."""

    columns: dict[str, Any]
    """The system and its start, as keywords of `waveform` with `match="orbit"`."""
    gap: float
    trajectory: Trajectory

    @classmethod
    def starting_at(cls, system: dict[str, float], p: float, e: float, years: float, gap: float) -> "Path":
        """The inspiral from (p, e) that lasts for `years`, or until it reaches the `gap`."""
        columns = {**system, "p0": p, "e0": e, "duration": years}
        return cls(columns, gap, _evolve(columns, gap, backwards=False))

    @classmethod
    def ending_at(cls, system: dict[str, float], p: float, e: float, years: float, gap: float) -> "Path":
        """The inspiral that reaches (p, e) in `years`, or sooner from the table's edge."""
        trajectory = _evolve({**system, "p0": p, "e0": e, "duration": years}, gap, backwards=True)
        start, end = trajectory.at(np.array([0, trajectory.seconds()])).view(POSITION)
        columns = {**system, "p0": float(start["p"]), "e0": float(start["e"])}
        return cls(columns, max(float(end["gap"]), gap), trajectory)

    @property
    def seconds(self) -> float:
        """How long the inspiral lasts."""
        return self.trajectory.seconds()

    def at(self, seconds: Reals) -> Records:
        """The positions at these times."""
        return self.trajectory.at(seconds).view(POSITION)

    def crowded_times(self) -> Reals:
        """Times from the start to the end, at which the time left to the separatrix falls geometrically."""
        end = self.seconds
        left_at_end = self._seconds_from_end_to_separatrix()
        times: Reals = np.expm1(_SHARES * -math.log1p(end / left_at_end)) * -(end + left_at_end)
        # Rounding must not move the two ends.
        times[0] = 0
        times[-1] = end
        return times

    def _seconds_from_end_to_separatrix(self) -> float:
        """An estimate, from the rule that near the separatrix the squared gap falls linearly in time."""
        end = self.seconds
        step = _DIFFERENCE_SHARE * end
        before, last = self.at(np.array([end - step, end]))["gap"].tolist()
        return float(step * last**2 / max(before**2 - last**2, _LEAST_FALL * last**2))
