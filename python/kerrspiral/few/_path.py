"""The forward inspiral behind a call, whichever way that call integrates."""

from typing import NamedTuple

import numpy as np

from .. import _native
from .._inspirals import STATE, inspirals
from .._options import DEFAULT_GAP, Options
from .._orbits import separatrix
from .._types import Reals, Records

_MOST_CORRECTIONS = 40
_END_TOLERANCE = 1e-11
# An orbit that a forward call ended on may lie this far inside the gap, by rounding.
_SLACK = 1e-9


class Path(NamedTuple):
    """An inspiral under FEW's mass convention, whose spinning and non-spinning bodies start together."""

    columns: dict[str, float]
    gap: float
    summary: Records

    @classmethod
    def evolve(cls, columns: dict[str, float], gap: float) -> "Path":
        summary = inspirals(**columns, gap=gap, match="orbit", mass_ratio="symmetric", backend="cpu")  # type: ignore[call-overload]
        return cls(columns, gap, summary)

    @classmethod
    def starting_at(cls, system: dict[str, float], p: float, e: float, years: float, gap: float) -> "Path":
        return cls.evolve({**system, "p0": p, "e0": e, "duration": years}, gap)

    @classmethod
    def ending_at(cls, system: dict[str, float], p: float, e: float, years: float, gap: float) -> "Path":
        """The inspiral whose spinning body reaches (p, e) in `years`, or sooner from the table's edge."""
        edge = separatrix(system["a"], e)
        if not p - edge >= gap - _SLACK:
            raise ValueError(f"p0 = {p} is too close to the separatrix: it must be {edge + gap} or more")
        # The non-spinning body ends where the shifts, which depend on that place, lead to (p, e).
        end = np.array([p, e], float)
        for _ in range(_MOST_CORRECTIONS):
            end_gap = end[0] - separatrix(system["a"], end[1])
            if end_gap < DEFAULT_GAP - _SLACK:
                break
            columns = {**system, "time_to_plunge": years, "e_final": end[1]}
            path = cls.evolve(columns, max(end_gap, DEFAULT_GAP))
            shifts = np.array([path.summary["delta_p"], path.summary["delta_e"]])
            before, end = end, np.array([p, e]) - system["chi2"] * shifts
            if np.abs(end - before).max() <= _END_TOLERANCE * p:
                return path
        raise ValueError(
            f"p0 = {p} is too close to the separatrix for the shifts of chi2 = {system['chi2']} to stay "
            "linear: end further out, or integrate forwards"
        )

    @property
    def seconds(self) -> float:
        return float(self.summary["t"])

    def at(self, seconds: Reals) -> Records:
        """The states at ascending times."""
        settings = Options("orbit", self.gap, "symmetric").checked()
        return _native.states_at(settings, list(self.columns.items()), seconds).view(STATE)

    def spinning(self, states: Records, name: str) -> Reals:
        """A field of the states, with the spin's shift added."""
        values: Reals = states[name] + self.columns["chi2"] * states[f"delta_{name}"]
        return values

    def knots(self, count: int) -> Reals:
        """Times from start to end that crowd towards the plunge, in geometric steps of the time left."""
        end, step = self.seconds, 1e-6 * self.seconds
        states = self.at(np.array([end - step, end]))
        before, last = ((state["p"] - separatrix(self.columns["a"], state["e"])) ** 2 for state in states)
        # Near the separatrix the square of the gap falls linearly in time.
        beyond = step * last / max(before - last, 1e-9 * last)
        knots: Reals = end + beyond - np.geomspace(end + beyond, beyond, count)
        knots[[0, -1]] = 0, end
        return knots
