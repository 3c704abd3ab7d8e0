"""Slews of least time or least energy, solved once with CasADi and IPOPT and flown from a table.

`single` and `targets` turn their settings into a `problem`. `planner` solves it, or `cache` recalls
it, as a `stored` plan. In flight, `table` gives the reference and `follower` feeds the planned
efforts forward. Only `planner` and the modules that it imports need CasADi.
"""

from attitude_control.gnc.guidance.optimal.single import Optimal
from attitude_control.gnc.guidance.optimal.targets import OptimalTargets

__all__ = ["Optimal", "OptimalTargets"]
