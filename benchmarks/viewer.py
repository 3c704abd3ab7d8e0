"""The pace of one lockstep run: alone, and with a viewer that runs, is frozen, and is killed."""

import signal
import subprocess
import sys
import tempfile
import time

import numpy as np
import rclpy

from attitude_control.ros.messages import nanoseconds
from attitude_stack.msg import RunStatus
from benchmarks.measure import ATTITUDE, show

SECONDS = 10.0  # of each phase
PERIOD = 0.1  # of first-slew
VIEWER = [sys.executable, "-c", "from attitude_lab.nodes.viewer import main; main()"]


def main() -> None:
    """`run_status` tells the simulated and the wall time five times a second."""
    rclpy.init(args=[])
    node, heard = rclpy.create_node("benchmark"), []
    node.create_subscription(RunStatus, "run_status", heard.append, 100)

    def pace() -> tuple[float, float]:
        heard.clear()
        deadline = time.monotonic() + 60
        while not heard or heard[-1].loop_seconds < heard[0].loop_seconds + SECONDS:
            rclpy.spin_once(node, timeout_sec=0.5)
            if time.monotonic() > deadline:
                raise SystemExit("the run has stopped")
        steps = np.diff([nanoseconds(each.header.stamp) / 1e9 / PERIOD for each in heard])
        walls = np.diff([each.loop_seconds for each in heard])
        return steps.sum() / walls.sum(), (steps / walls).min()

    with tempfile.TemporaryDirectory() as folder:
        command = [*ATTITUDE, "run", "first-slew", "--set=duration=1d"]
        processes = [subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)]
        try:
            pace()  # the start
            paces = {"alone": pace()}
            processes.append(viewer := subprocess.Popen(VIEWER, stderr=subprocess.PIPE))
            viewer.stderr.readline()  # its address
            paces["with a viewer"] = pace()
            for label, number in (("frozen", signal.SIGSTOP), ("killed", signal.SIGKILL)):
                viewer.send_signal(number)
                paces[f"with the viewer {label}"] = pace()
        finally:
            for process in processes:
                process.kill()
                process.wait()
            time.sleep(3)  # for the nodes to notice, and close the bag
            rclpy.shutdown()
    show("alone", paces["alone"][0], "steps/s")
    for label, (mean, least) in paces.items():
        show(f"{label}, over alone", mean / paces["alone"][0])
        show("  in its slowest 0.2 s", least / paces["alone"][0])


if __name__ == "__main__":
    main()
