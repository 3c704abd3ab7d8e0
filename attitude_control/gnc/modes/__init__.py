"""The modes of a mission, one to a file, and the transitions between them."""
