"""Sensors. Each turns the truth and a row of standard normal draws into a measurement."""
