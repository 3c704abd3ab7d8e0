"""Writes the generated pages of the manual and the JSON Schema, from the source."""
