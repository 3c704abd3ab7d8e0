"""Steering laws: from the torque wanted on the body to the command of each actuator."""
