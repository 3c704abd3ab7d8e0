"""Retrospective cost adaptive control (RCAC): Weiss et al. (2012) and Zhao et al. (2019)."""

from attitude_control.gnc.controllers.rcac.settings import Rcac

__all__ = ["Rcac"]
