"""Guidance: the attitude to follow, with its exact rate and acceleration."""
