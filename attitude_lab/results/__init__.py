"""What a run yields: telemetry, figures, the summary and files."""
