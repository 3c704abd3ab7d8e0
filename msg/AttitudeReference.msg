# The motion that the controller is asked to follow.

std_msgs/Header header
geometry_msgs/Quaternion attitude   # rotates reference-frame vectors into the inertial frame
geometry_msgs/Vector3 rate          # rad/s, in the reference frame's own axes
geometry_msgs/Vector3 acceleration  # rad/s^2, in the reference frame's own axes
