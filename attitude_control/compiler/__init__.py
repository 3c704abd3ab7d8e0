"""Turns kernels into machine code."""
