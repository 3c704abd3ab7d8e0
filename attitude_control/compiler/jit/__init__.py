"""Compiles kernels with Numba, for the in-process loop."""
