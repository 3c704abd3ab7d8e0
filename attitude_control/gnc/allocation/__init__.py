"""What surrounds steering: momentum dumping, thruster firing, limits and failed actuators."""
