"""Whether the nodes will find, and be found by, nodes on other machines."""

import os
from pathlib import Path

from attitude_control.ros.distribution import TOO_OLD, distribution
from attitude_control.ros.middleware import PROFILE, PROFILE_VARIABLES, RANGE_VARIABLE

FAST_DDS_SETTINGS = (
    *PROFILE_VARIABLES,
    "FASTDDS_ENVIRONMENT_FILE",
    "ROS_DISCOVERY_SERVER",
    "ROS2_EASY_MODE",
)
FAST_DDS_FILES = ("DEFAULT_FASTDDS_PROFILES.xml", "DEFAULT_FASTRTPS_PROFILES.xml")
# The middlewares that obey the discovery range, and the variables that can add peers to it.
PEER_SETTINGS = {
    "rmw_fastrtps_cpp": FAST_DDS_SETTINGS,
    "rmw_fastrtps_dynamic_cpp": FAST_DDS_SETTINGS,
    "rmw_cyclonedds_cpp": ("CYCLONEDDS_URI",),
}


def middleware_in_use() -> str:
    """The RMW implementation that was asked for, or else the installation's default."""
    if chosen := os.environ.get("RMW_IMPLEMENTATION"):
        return chosen
    from rclpy.utilities import get_rmw_implementation_identifier

    return str(get_rmw_implementation_identifier())


def beyond_localhost(middleware: str) -> str:
    """Why discovery may go beyond this machine, and the fix. Nothing if it does not."""
    name = distribution()
    if name in TOO_OLD:
        return f"ROS 2 {name.title()} is not supported. Use Jazzy or Kilted"
    if middleware.startswith("rmw_zenoh"):
        return (
            f"{middleware} ignores {RANGE_VARIABLE}, and its router listens on every interface "
            "by default. Give the router a configuration that listens on tcp/localhost:7447 only"
        )
    if middleware not in PEER_SETTINGS:
        return f"{middleware} is not known to obey {RANGE_VARIABLE}. Check its own configuration"
    # Jazzy lets this variable override the range and the static peers. Kilted does not read it.
    if not (name == "jazzy" and os.environ.get("ROS_LOCALHOST_ONLY") == "1"):
        scope = os.environ.get(RANGE_VARIABLE)
        if scope in ("SUBNET", "SYSTEM_DEFAULT"):  # rcl takes an unknown word for LOCALHOST
            return (
                f"{RANGE_VARIABLE} is {scope}. Sourcing a ROS installation sets it to SUBNET; "
                f"to keep to this machine, export {RANGE_VARIABLE}=LOCALHOST"
            )
        if scope != "OFF" and (peers := os.environ.get("ROS_STATIC_PEERS")):
            return f"ROS_STATIC_PEERS names {peers}. Unset it to keep to this machine"
    for variable in PEER_SETTINGS[middleware]:
        if os.environ.get(variable, "") not in ("", str(PROFILE)):
            return f"{variable} is set, and can name other machines. Check it, or unset it"
    for file in FAST_DDS_FILES if "fastrtps" in middleware else ():
        if Path(file).exists():
            return f"Fast DDS reads {file} in this folder, which can name other machines. Check it"
    return ""


def network_warnings() -> list[str]:
    """What the operator of a testbed must know about who else can command it."""
    reason = beyond_localhost(middleware_in_use())
    return [f"other machines may be able to arm and command the motors: {reason}"] if reason else []
