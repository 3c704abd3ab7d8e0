"""The middleware's settings, where the user has chosen none."""

import os
from pathlib import Path

RANGE_VARIABLE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
PROFILE_VARIABLES = ("FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE")
PROFILE = Path(__file__).with_name("fastdds.xml")


def set_defaults() -> None:
    """Call before ROS is initialized. The processes that this one starts inherit them."""
    if not os.environ.get(RANGE_VARIABLE):  # ROS takes an empty value for SUBNET
        os.environ[RANGE_VARIABLE] = "LOCALHOST"
    if not any(name in os.environ for name in PROFILE_VARIABLES):
        os.environ[PROFILE_VARIABLES[0]] = str(PROFILE)
