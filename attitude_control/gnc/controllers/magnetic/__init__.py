"""Pointing with magnetic torquers: alone, or beside one momentum wheel."""

from attitude_control.gnc.controllers.magnetic.lqr import MagneticLqr
from attitude_control.gnc.controllers.magnetic.momentum_bias import MomentumBias

__all__ = ["MagneticLqr", "MomentumBias"]
