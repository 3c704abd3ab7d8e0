# The true motion of the simulated spacecraft.

std_msgs/Header header
geometry_msgs/Quaternion attitude     # rotates body vectors into the inertial frame
geometry_msgs/Vector3 rate            # rad/s, body axes
geometry_msgs/Vector3 magnetic_field  # T, body axes; zero when nothing needs the field
