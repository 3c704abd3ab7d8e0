"""ROS nodes of the simulation, one executable for each module."""
