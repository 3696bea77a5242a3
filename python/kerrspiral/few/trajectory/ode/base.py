"""The names of `few.trajectory.ode.base`."""

from ..._models import get_ode_properties

__all__ = ["get_ode_properties"]
