# A running spacecraft in the units of a plot, for rqt_plot.
# It has no header, since rqt_plot would take a simulated stamp for a date in 1970.

float64 time                      # s since the start of the run
float64 error_deg                 # eigenangle from the reference
geometry_msgs/Vector3 rate_deg_s  # body axes
float64[] wheel_speed_rpm
float64[] gimbal_angle_deg
float64 power_w                   # into the wheels: as IPACS plans it, or else torque times speed
float64 power_demand_w            # zero without IPACS
float64 energy_wh                 # in the wheels' spin
