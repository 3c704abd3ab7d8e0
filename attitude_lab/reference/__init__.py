"""The scenario reference and its JSON Schema, made from the settings' declarations."""
