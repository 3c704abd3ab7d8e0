"""What the mission asks of the actuators, beside what they have."""
