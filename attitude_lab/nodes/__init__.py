"""ROS nodes that watch a run, one executable for each module."""
