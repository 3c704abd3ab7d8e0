"""The multiplicative extended Kalman filter (MEKF)."""

from attitude_control.gnc.estimation.mekf.settings import Mekf

__all__ = ["Mekf"]
