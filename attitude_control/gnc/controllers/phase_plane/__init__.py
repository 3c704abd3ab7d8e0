"""Holding an attitude within a deadband on thrusters, with little propellant."""

from attitude_control.gnc.controllers.phase_plane.settings import PhasePlane

__all__ = ["PhasePlane"]
