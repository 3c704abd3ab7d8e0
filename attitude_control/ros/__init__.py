"""What every ROS node shares: parameters, messages and the matching of stamps."""
