"""Integrated power and attitude control, Yoon and Tsiotras (2002)."""
