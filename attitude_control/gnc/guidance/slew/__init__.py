"""The planning of slews: eigenaxis turns, keep-out cones, and slews commanded in flight."""
