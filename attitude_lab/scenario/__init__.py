"""Scenario files: reading, variants, overrides and validation."""
