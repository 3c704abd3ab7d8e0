"""Exported C as a project, and that C in the loop: in this process, or on a board."""
