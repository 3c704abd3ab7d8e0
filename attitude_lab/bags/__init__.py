"""rosbag2 bags: writing them, and reading them back as telemetry, tables and replays."""
