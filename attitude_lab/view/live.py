"""The live page: the scene, the plots, the status, and the controls."""

import math
import time
from collections.abc import Callable
from functools import partial
from html import escape
from queue import SimpleQueue
from typing import Protocol

from attitude_control.math.quaternion import IDENTITY, Quat
from attitude_control.math.vector import norm
from attitude_control.settings.attitude import Attitude
from attitude_control.settings.units import ANGLE, DEG, RATE
from attitude_lab.scenario.model import Scenario
from attitude_lab.view.charts import Plots
from attitude_lab.view.scene import Scene, viewpoint
from attitude_lab.view.server import LocalServer
from attitude_lab.view.solids import Solids
from attitude_lab.view.state import StateSnapshot

PLOT_SECONDS = 0.5  # between two drawings of the plots
EULER = ("Yaw", "Pitch", "Roll")
LEGEND = "x: body · x*: target · amber: wheel momentum · purple: torque"


class Controls(Protocol):
    """All that the page can ask for. Arming is not among it."""

    def slew(self, attitude: Quat, max_rate: float) -> None:
        """Turn to an attitude. A rate of zero is no limit."""

    def cancel(self) -> None:
        """Give up the slew, and hold the present attitude."""

    def pause(self, paused: bool) -> None:
        """Halt the simulated time, or let it go on."""

    def stop(self) -> None:
        """Stop the actuators."""


class LivePage:
    """Clicks come on the server's threads, so they wait for `obey`."""

    def __init__(self, port: int, controls: Controls) -> None:
        self._server = server = LocalServer(port)
        self.url, self.close = server.url, server.stop
        self._clicks: SimpleQueue[Callable[[], None]] = SimpleQueue()
        self._lines = dict.fromkeys(("Run", "Mode", "Time", "Error", "Rate"), "")
        self._plots: Plots | None = None
        self._plots_due = 0.0
        server.gui.set_panel_label("attitude_stack")
        self._title, self._status = server.gui.add_html(""), server.gui.add_html("")
        self._status.order = self._add_controls(controls)  # below them, which must not move
        server.gui.main_panel.dock_right()
        server.initial_camera.position = (viewpoint(IDENTITY) * 7.0)[:3]
        server.initial_camera.look_at, server.initial_camera.fov = (0.0, 0.0, 0.0), 0.5
        server.scene.configure_default_lights(cast_shadow=False)
        # An environment map is costly where there is no graphics card, as in a virtual machine.
        server.scene.configure_environment_map(None)
        server.scene.add_light_ambient("/light", intensity=1.6)
        self.say(Run="waiting for a spacecraft")

    def _add_controls(self, controls: Controls) -> float:
        gui = self._server.gui

        def button(label: str, act: Callable[[], None], colour: tuple[int, int, int]) -> None:
            gui.add_button(label, color=colour).on_click(lambda _: self._clicks.put(act))

        grey = (110, 119, 129)
        button("E-stop", controls.stop, (176, 0, 32))
        button("Pause", partial(controls.pause, True), grey)
        button("Resume", partial(controls.pause, False), grey)
        with gui.add_folder("New attitude, 3-2-1 from inertial"):
            self._angles = [gui.add_number(f"{name} (deg)", 0.0, step=0.1) for name in EULER]
            self._rate = gui.add_number("Rate (deg/s)", 0.0, min=0.0, step=0.01, hint="0: no limit")
            for field in self._angles:
                field.on_update(lambda _: self._clicks.put(self._echo))
            button("Slew", partial(self._slew, controls), (0, 114, 178))
            button("Cancel", controls.cancel, grey)
        return gui.add_html(f'<p style="margin: 8px 12px; font-size: 12px">{LEGEND}</p>').order + 1

    def _echo(self) -> None:
        """A busy browser can drop an edit, so show the angles that a slew would be given."""
        self.say(Next=", ".join(f"{field.value:g}°" for field in self._angles))

    def _slew(self, controls: Controls) -> None:
        *degrees, rate = numbers = [float(field.value) for field in (*self._angles, self._rate)]
        if not all(map(math.isfinite, numbers)):
            self.say(Slew="not sent: fill in every number")
            return
        angles = [each % 360 * DEG for each in degrees]
        attitude = Attitude.model_validate({"euler": angles, "sequence": "ZYX"})
        controls.slew(attitude.quat(), rate * DEG)

    def obey(self) -> None:
        """Carry out the clicks that have come."""
        while not self._clicks.empty():
            self._clicks.get()()

    def begin(self, scenario: Scenario) -> None:
        """Show another spacecraft."""
        server, style = self._server, "margin: 8px 12px; overflow-wrap: anywhere"
        self._title.content = f'<h3 id="name" style="{style}">{escape(scenario.name)}</h3>'
        if self._plots:
            self._plots.remove()
            self._solids.remove()
        self._scene, self._plots = Scene(scenario), Plots(server.gui, scenario)
        self._solids: Solids = Solids(server.scene)

    def say(self, **lines: str) -> None:
        """Set lines of the status."""
        self._lines |= lines
        rows = "".join(
            f'<tr><td style="color: #57606a; width: 60px; vertical-align: top">{label}</td>'
            f'<td id="{label.lower()}">{escape(text)}</td></tr>'
            for label, text in self._lines.items()
            if text
        )
        self._status.content = f'<table style="margin: 0 10px 8px; font-size: 14px">{rows}</table>'

    def show(self, now: StateSnapshot) -> None:
        """Show a moment. With no browser on the page, only the plots' history is kept."""
        assert self._plots is not None
        self._plots.add(now)
        if not self._server.get_clients():
            return
        with self._server.atomic():
            self._solids.show(self._scene.shapes(now.pose))
        if time.monotonic() > self._plots_due:
            self._plots_due = time.monotonic() + PLOT_SECONDS
            self._plots.draw()
            self.say(
                Time=f"{now.time:.1f} s",
                Error=ANGLE.show(now.error) + f", by the {now.source}" * (now.source != "truth"),
                Rate=RATE.show(norm(now.rate)),
            )
