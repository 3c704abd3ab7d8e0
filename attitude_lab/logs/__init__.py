"""Recorded data: reading it, writing it, and replaying it through the flight software."""
