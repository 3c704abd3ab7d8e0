"""`controller: {type: auto}`, which stands for an ordinary law, its gains and its steering."""

from attitude_control.gnc.controllers.auto.settings import Auto

__all__ = ["Auto"]
