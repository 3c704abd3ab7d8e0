"""Fits a spacecraft's inertia, balance, friction and sensor errors to a log."""
