"""Integrated power and attitude control (IPACS), Yoon and Tsiotras (2002)."""

from attitude_control.gnc.steering.ipacs.settings import Ipacs

__all__ = ["Ipacs"]
