"""The frames of a report's playback, evenly spaced over a run of any length."""

import base64
from typing import Any

import numpy as np

from attitude_control.kernel import Array
from attitude_control.math.quaternion import load_quat
from attitude_control.math.vector import load
from attitude_control.settings.units import ANGLE, TIME
from attitude_control.signals import Joints
from attitude_lab.scenario.model import Scenario
from attitude_lab.view.scene import Pose, Scene, viewpoint

MOST_FRAMES = 600
MOST_SHAPES = 20_000  # in all frames together: half a megabyte
SCALE = 10_000  # of the 16-bit numbers that hold positions, quaternions and sizes


class Playback:
    """Keeps every nth row and the last, and doubles n whenever there are too many."""

    def __init__(self, scenario: Scenario) -> None:
        self._layout, self._scene = scenario.layout, Scene(scenario)
        self._most = min(MOST_FRAMES, MOST_SHAPES // (8 + 3 * len(self._scene.wheels)))
        self._kept = self._last = np.zeros((0, len(scenario.layout.columns)))
        self._seen, self._stride = 0, 1

    def add(self, rows: Array) -> None:
        """Take the next rows."""
        self._kept = np.concatenate([self._kept, rows[-self._seen % self._stride :: self._stride]])
        self._seen, self._last = self._seen + len(rows), rows[-1:].copy()
        while len(self._kept) > self._most:
            self._kept, self._stride = self._kept[::2], 2 * self._stride

    def film(self) -> dict[str, Any] | None:
        """What playback.js draws. It opens where the error is half its peak, or else halfway."""
        if not self._seen:
            return None
        rows = np.concatenate([self._kept[self._kept[:, 0] < self._last[0, 0]], self._last])
        poses, errors = [self._pose(row) for row in rows], self._part(rows.T, "error")[0]
        for pose in poses:
            self._scene.widen(pose)
        frames = [self._scene.shapes(pose) for pose in poses]
        numbers = [
            (*shape.position, shape.orientation.w, *shape.orientation.v, *shape.size)
            for frame in frames
            for shape in frame
        ]
        closing = np.flatnonzero(
            (errors[:-1] > errors.max() / 2) & (errors[1:] <= errors.max() / 2)
        )
        opening = int(closing[0]) if len(closing) else len(rows) // 2
        packed = np.nan_to_num(np.array(numbers) * SCALE).clip(-32767, 32767).round().astype("<i2")
        return {
            "shapes": [{"kind": s.kind, "colour": s.colour, "label": s.label} for s in frames[0]],
            "poses": base64.b64encode(packed.tobytes()).decode(),
            "scale": SCALE,
            "times": rows[:, 0].tolist(),
            "captions": [
                f"t = {TIME.show(time)}, error {ANGLE.show(error)}"
                for time, error in zip(rows[:, 0], errors, strict=True)
            ],
            "opening": opening,
            "viewpoint": list(viewpoint(poses[opening].attitude, self._scene.seats)),
        }

    def _part(self, row: Array, channel: str) -> Array:
        return row[self._layout.select(channel)[0]] if channel in self._layout.channels else row[:0]

    def _pose(self, row: Array) -> Pose:
        joints = (self._part(row, name) for name in ("wheel_speed", "gimbal_angle", "gimbal_rate"))
        return Pose(
            load_quat(self._part(row, "attitude"), 0),
            load_quat(self._part(row, "reference"), 0),
            Joints(*joints),
            load(self._part(row, "torque"), 0),
        )
