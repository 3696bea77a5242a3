"""The forward inspiral behind a call. A call that integrates backwards reads it from its end."""

from typing import Any, NamedTuple

import numpy as np

from .._inspirals import STATE, inspirals
from .._native import states_at
from .._options import Options
from .._orbits import separatrix
from .._types import Reals, Records
from ._models import INNER_GAP

# If the end of a backward path still moves after this many corrections, the shifts are too large.
_MAX_CORRECTIONS = 40
# The end of a backward path is found to this share of p. It is FEW's default tolerance `err`.
_END_TOLERANCE = 1e-11
# An orbit that a forward call ended on may lie this far inside the gap, by rounding.
_ROUNDING_SLACK = 1e-9
# The last rate of the gap is a finite difference over this share of the duration.
_DIFFERENCE_SHARE = 1e-6
# The relative fall of the squared gap over that difference counts as at least this, to avoid 1/0.
_LEAST_FALL = 1e-9


class Path(NamedTuple):
    """An inspiral under FEW's mass convention, whose spinning and non-spinning bodies start together."""

    columns: dict[str, Any]
    """The system and its start, as keywords of `inspirals`."""
    gap: float
    summary: Records

    @classmethod
    def evolve(cls, columns: dict[str, Any], gap: float) -> "Path":
        summary = inspirals(**columns, gap=gap, match="orbit", mass_ratio="symmetric", backend="cpu")
        return cls(columns, gap, summary)

    @classmethod
    def starting_at(cls, system: dict[str, float], p: float, e: float, years: float, gap: float) -> "Path":
        """The inspiral from (p, e) that lasts for `years`, or until it reaches the `gap`."""
        return cls.evolve({**system, "p0": p, "e0": e, "duration": years}, gap)

    @classmethod
    def ending_at(cls, system: dict[str, float], p: float, e: float, years: float, gap: float) -> "Path":
        """The inspiral whose spinning body reaches (p, e) in `years`, or sooner from the table's edge."""
        edge = separatrix(system["a"], e)
        if not p - edge >= gap - _ROUNDING_SLACK:
            raise ValueError(f"p0 = {p} is too close to the separatrix: it must be {edge + gap} or more")
        # We need the end of the non-spinning body, which is (p, e) less the shifts. The shifts depend
        # on that end, so we iterate.
        end_p, end_e = p, e
        for _ in range(_MAX_CORRECTIONS):
            end_gap = end_p - separatrix(system["a"], end_e)
            if end_gap < INNER_GAP - _ROUNDING_SLACK:
                break
            columns = {**system, "time_to_plunge": years, "e_final": end_e}
            path = cls.evolve(columns, max(end_gap, INNER_GAP))
            next_p = p - system["chi2"] * float(path.summary["delta_p"])
            next_e = e - system["chi2"] * float(path.summary["delta_e"])
            if max(abs(next_p - end_p), abs(next_e - end_e)) <= _END_TOLERANCE * p:
                return path
            end_p, end_e = next_p, next_e
        raise ValueError(
            f"p0 = {p} is too close to the separatrix for the shifts of chi2 = {system['chi2']} to stay "
            "linear: end further out, or integrate forwards"
        )

    @property
    def seconds(self) -> float:
        """How long the inspiral lasts."""
        return float(self.summary["t"])

    def at(self, seconds: Reals) -> Records:
        """The states at ascending times."""
        settings = Options(match="orbit", gap=self.gap, mass_ratio="symmetric").checked()
        return states_at(settings, list(self.columns.items()), seconds).view(STATE)

    def with_spin(self, states: Records, name: str) -> Reals:
        """A field of the states, with the spin's shift added."""
        values: Reals = states[name] + self.columns["chi2"] * states[f"delta_{name}"]
        return values

    def crowded_times(self, count: int) -> Reals:
        """Times from the start to the end, at which the time left to the separatrix falls geometrically."""
        end = self.seconds
        left_at_end = self._seconds_from_end_to_separatrix()
        left_at_start = end + left_at_end
        times: Reals = left_at_start - np.geomspace(left_at_start, left_at_end, count)
        # Rounding must not move the two ends.
        times[0] = 0
        times[-1] = end
        return times

    def _seconds_from_end_to_separatrix(self) -> float:
        """An estimate, from the rule that near the separatrix the squared gap falls linearly in time."""
        step = _DIFFERENCE_SHARE * self.seconds
        before, last = self.at(np.array([self.seconds - step, self.seconds]))
        last_square = self._gap_of(last) ** 2
        fall = self._gap_of(before) ** 2 - last_square
        return step * last_square / max(fall, _LEAST_FALL * last_square)

    def _gap_of(self, state: np.void) -> float:
        return float(state["p"]) - separatrix(self.columns["a"], state["e"])
