"""Motor drivers. They know their devices and nothing of ROS."""
