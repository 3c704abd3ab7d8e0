# What the actuators are to do for one period. Arrays follow the order of joint_states.

std_msgs/Header header
geometry_msgs/Vector3 thruster_torque  # N m, body axes
geometry_msgs/Vector3 dipole           # A m^2, body axes
float64[] wheel_torque                 # N m; for a speed-driven wheel, spin inertia times acceleration
float64[] gimbal_rate                  # rad/s
