"""Inertia-free control on rotation matrices: Weiss et al. (2012) and Cruz et al. (2011)."""

from attitude_control.gnc.controllers.inertia_free.ebac import Ebac
from attitude_control.gnc.controllers.inertia_free.fgac import Fgac

__all__ = ["Ebac", "Fgac"]
