"""ROS nodes of the flight software, one executable for each module."""
