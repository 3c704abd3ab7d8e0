# The power that the wheels are asked to take up.

std_msgs/Header header
float64 power  # W; positive charges the wheels
