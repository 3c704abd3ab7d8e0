"""Translates a built kernel into C99. `export.export` is the entry point."""
