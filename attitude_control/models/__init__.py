"""The models that flight software and the plant share: actuators, the orbit and the field."""
