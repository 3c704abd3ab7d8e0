"""The scene's shapes on the live page."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import viser

from attitude_lab.view.palette import rgb
from attitude_lab.view.scene import Shape

GAMMA = 2.2  # viser takes an arrow's colour as linear, and any other as sRGB


class Solids:
    """Makes each shape once, and then only moves it."""

    def __init__(self, scene: viser.SceneApi) -> None:
        self._scene = scene
        self._made: dict[str, tuple[Any, Any]] = {}

    def show(self, shapes: Sequence[Shape]) -> None:
        """Bring the page up to date."""
        for shape in shapes:
            if shape.name not in self._made:
                self._made[shape.name] = self._solid(shape), shape.label and self._label(shape)
            solid, label = self._made[shape.name]
            solid.position = tuple(shape.position)
            solid.wxyz = (shape.orientation.w, *shape.orientation.v)
            if shape.kind == "arrow":
                solid.scale = (1.0, 1.0, round(shape.size.z, 2))
                solid.visible = shape.size.z > 0.01
            if label:
                label.position = tuple(shape.label_position())

    def remove(self) -> None:
        """Take every shape off the page."""
        for solid, label in self._made.values():
            solid.remove()
            if label:
                label.remove()

    def _solid(self, shape: Shape) -> Any:
        name, colour, (width, _, height) = f"/{shape.name}", rgb(shape.colour), shape.size
        if shape.kind == "cylinder":
            return self._scene.add_cylinder(name, width / 2, height, colour)
        if shape.kind == "box":
            corners = (np.indices((2, 2, 2)).reshape(3, 8).T - 0.5) * np.array(shape.size)
            edges = [(i, i | bit) for i in range(8) for bit in (1, 2, 4) if not i & bit]
            box = self._scene.add_box(name, colour, np.array(shape.size), opacity=0.2)
            self._scene.add_line_segments(f"{name}/edges", corners[edges], (70, 80, 95))
            return box
        return self._scene.add_arrows(
            name,
            np.array([[[0.0, 0.0, 0.0], [0.0, 0.0, 1.0]]]),
            (255 * (np.array(colour) / 255) ** GAMMA).astype(np.uint8),
            shaft_radius=width / 2,
            head_radius=1.3 * width,
            head_length=min(10 * width, 0.25) / (1 if width > 0.02 else 2),
        )

    def _label(self, shape: Shape) -> Any:
        return self._scene.add_label(f"/labels/{shape.name}", shape.label, anchor="center-center")
