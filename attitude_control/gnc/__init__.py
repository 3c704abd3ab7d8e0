"""Guidance, navigation and control: all that would fly. It knows nothing of ROS or the compiler."""
