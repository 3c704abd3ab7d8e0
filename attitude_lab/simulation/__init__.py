"""The closed loop in one process."""
