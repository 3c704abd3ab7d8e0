"""The torques and the field that the surroundings put on a spacecraft."""
