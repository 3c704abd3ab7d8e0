"""Control laws. Each is one file, or one folder."""
