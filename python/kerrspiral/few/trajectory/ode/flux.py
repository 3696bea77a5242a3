"""The names of `few.trajectory.ode.flux`."""

from ..._models import KerrEccEqFlux, SchwarzEccFlux

__all__ = ["KerrEccEqFlux", "SchwarzEccFlux"]
