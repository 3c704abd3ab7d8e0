# The motion of the spacecraft: as simulated on `truth`, or as estimated on `estimate`.

std_msgs/Header header
geometry_msgs/Quaternion attitude     # rotates body vectors into the inertial frame
geometry_msgs/Vector3 rate            # rad/s, body axes
geometry_msgs/Vector3 magnetic_field  # T, body axes; zero when nothing needs the field
geometry_msgs/Vector3 sun             # unit vector, body axes; zero in eclipse or without a sensor
