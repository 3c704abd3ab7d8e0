"""The node graph of a scenario, and the two ways to start it."""
