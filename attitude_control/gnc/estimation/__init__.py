"""Estimators: from the sensors' samples to the attitude and rate that the controller sees."""
