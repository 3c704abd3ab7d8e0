"""How real actuators answer a command."""
