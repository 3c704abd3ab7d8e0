"""The actuators' geometry and limits."""
