# Named internal values of a component, such as a law's estimates. SI units.

std_msgs/Header header
string[] names
float64[] values
