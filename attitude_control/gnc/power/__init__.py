"""The power that the wheels are asked to take up or give."""
