"""The names of `few.trajectory.ode`."""

from .flux import KerrEccEqFlux, SchwarzEccFlux

__all__ = ["KerrEccEqFlux", "SchwarzEccFlux"]
