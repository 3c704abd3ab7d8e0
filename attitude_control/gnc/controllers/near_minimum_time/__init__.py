"""Near-minimum-time slews with scissored pairs, Steyn (2008)."""

from attitude_control.gnc.controllers.near_minimum_time.settings import NearMinimumTime

__all__ = ["NearMinimumTime"]
