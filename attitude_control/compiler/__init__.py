"""Compiles kernels with Numba and caches the machine code. Nothing else imports Numba."""
