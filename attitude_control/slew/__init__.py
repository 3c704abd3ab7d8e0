"""The near-minimum-time eigenaxis slew of scissored pairs."""
