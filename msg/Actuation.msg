# What the actuators really did in the period that starts at the stamp.

std_msgs/Header header
ActuatorCommand applied       # the command after every limit
geometry_msgs/Vector3 torque  # N m on the body from all actuators, misalignment included
