"""Vectors, matrices and rotations that compile without allocating."""
