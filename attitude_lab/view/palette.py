"""The colours of plots and scenes. A wheel has the colour of its line in the plots."""

# The palette of Okabe and Ito, which stays distinct under colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
AXES = ("#D62728", "#2CA02C", "#2455E0")  # x, y and z, as ROS draws them
TARGET = ("#E8797A", "#6FC46F", "#7C9AF0")
BODY, GIMBAL, MOMENTUM, TORQUE = "#9FB0C4", "#7A828C", "#FFB000", "#9B30D9"


def rgb(colour: str) -> tuple[int, int, int]:
    """The red, green and blue of a colour, from 0 to 255."""
    red, green, blue = bytes.fromhex(colour[1:])
    return red, green, blue
