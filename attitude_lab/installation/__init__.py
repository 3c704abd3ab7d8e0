"""Finds what an installation lacks, for `attitude doctor`."""
