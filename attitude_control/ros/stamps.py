"""What is said of stamps that cannot be right."""

from attitude_control.ros.topics import WALL_CLOCK

# In real time the latest of these is taken, whatever its stamp. A sensor's stamp is its time.
COMMANDS = ("torque_command", "actuator_command", "power/demand")
REMEDY = "copy header.stamp from the sample that it answers"
ANOTHER_CLOCK = WALL_CLOCK // 2  # ns between two stamps, of which one is a date and one is not


def is_unstamped(stamp: int, sample: int) -> bool:
    """Whether a stamp says nothing of when, beside that of the newest sample."""
    return (stamp == 0 and sample > 0) or abs(stamp - sample) > ANOTHER_CLOCK


def wrong_stamp(topic: str, stamp: int, sample: int) -> str:
    """The cause with which a simulation is aborted."""
    when = "with the wall clock" if stamp > WALL_CLOCK else f"t = {stamp / 1e9:g} s"
    return f"{topic} is stamped {when}, but the simulation is at t = {sample / 1e9:g} s: {REMEDY}"


def taken_as_latest(topic: str, stamp: int) -> str:
    """The warning of a node in real time."""
    flaw = "has no stamp" if stamp == 0 else "does not have the samples' stamps"
    return f"{topic} {flaw}, so each message is taken as the latest: {REMEDY}"
