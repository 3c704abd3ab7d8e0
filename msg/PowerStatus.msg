# The state of energy storage, as planned for the period that starts at the stamp.

std_msgs/Header header
float64 demand                  # W; positive charges the wheels
float64 power                   # W, mean over the period
float64 energy                  # J in the wheels' spin
float64 speed_spread            # rad/s, fastest wheel minus slowest
float64 condition_number        # of the matrix that maps gimbal rates to torque
float64 power_shortfall         # W of the demand that is not met, with the demand's sign
float64 torque_shortfall        # N m of the torque command that is not met
float64 equalization_shortfall  # share of the wanted equalization that is not met, 0 to 1
