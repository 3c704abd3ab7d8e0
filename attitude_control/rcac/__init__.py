"""Retrospective cost adaptive control: the law, its least squares, and its units."""
