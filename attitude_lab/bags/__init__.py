"""rosbag2 folders with MCAP storage."""
