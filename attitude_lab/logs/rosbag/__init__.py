"""rosbag2 bags: writing them, and reading them back as telemetry and tables."""
