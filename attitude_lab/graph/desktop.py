"""RViz and rqt as launch actions. Closing either leaves the run alone."""

from collections.abc import Collection
from typing import Any

from ament_index_python.packages import get_packages_with_prefixes
from launch.actions import RegisterEventHandler
from launch.event_handlers import OnProcessIO
from launch_ros.actions import Node

from attitude_control.errors import InputError
from attitude_lab.graph.specification import Options
from attitude_lab.graph.windows import READY, rviz_configuration, write_perspective
from attitude_lab.scenario.model import Scenario

# The ROS packages that each launch argument needs.
PROGRAMS = {
    "rviz": ("rviz2",),
    "rqt": ("rqt_gui", "rqt_plot", "rqt_reconfigure", "rqt_runtime_monitor"),
}


def require_programs(windows: Collection[str]) -> None:
    """Refuse, before anything starts, a window whose program is not installed."""
    for window in windows:
        if missing := [p for p in PROGRAMS[window] if p not in get_packages_with_prefixes()]:
            names = " ".join(f"ros-$ROS_DISTRO-{name.replace('_', '-')}" for name in missing)
            hint = f"apt install {names}, or use `attitude run --view`"
            raise InputError(f"{window}: {', '.join(missing)} not found: {hint}")


def window_actions(windows: Collection[str], scenario: Scenario, options: Options) -> list[Any]:
    """rqt waits for the visualizer, and stays in the root namespace, with `/diagnostics`."""
    actions, waiting = [], []
    clock = [{"use_sim_time": options.hardware is None}]
    if "rviz" in windows:
        arguments = ["-d", str(rviz_configuration())]
        actions.append(
            Node(
                package="rviz2",
                executable="rviz2",
                namespace=options.namespace,
                arguments=arguments,
                parameters=clock,
            )
        )
    if "rqt" in windows:
        perspective = write_perspective(scenario, options.namespace, options.out)
        arguments = ["--perspective-file", str(perspective)]
        waiting.append(
            Node(
                package="rqt_gui",
                executable="rqt_gui",
                namespace="/",
                arguments=arguments,
                parameters=clock,
            )
        )

        def on_output(event: Any) -> Any:
            return waiting.pop() if waiting and READY.encode() in event.text else None

        actions.append(RegisterEventHandler(OnProcessIO(on_stdout=on_output)))
    return actions
