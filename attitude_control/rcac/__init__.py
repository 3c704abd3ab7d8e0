"""Retrospective cost adaptive control: the law, its costs, its least squares, and its units."""
