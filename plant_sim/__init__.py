"""What hardware replaces: the spacecraft, its actuators, its sensors and its surroundings."""
