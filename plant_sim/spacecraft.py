"""The settings of the true body."""

import itertools
from typing import Annotated

import numpy as np
from pydantic import model_validator

from attitude_control.errors import SettingError
from attitude_control.kernel import Array
from attitude_control.math.matrix import Mat3, mat
from attitude_control.math.quaternion import to_matrix
from attitude_control.settings.attitude import Attitude
from attitude_control.settings.fields import REQUIRED, Inertia, Settings, Vector, section, setting
from attitude_control.settings.units import DIPOLE, INERTIA, RATE
from plant_sim.environment.surroundings import Box, Face
from plant_sim.structure import (
    DEPLOYMENT_WIDTH,
    MODE_WIDTH,
    Deployment,
    Deployments,
    FlexibleMode,
    Slosh,
    couplings,
)


class Spacecraft(Settings):
    """The true body and its state at t = 0."""

    inertia: Annotated[Inertia, INERTIA] = setting(
        REQUIRED, "Principal moments, or 3 rows of 3, without the actuators' rotating parts."
    )
    principal_axes: Attitude | None = setting(
        None, "Rotation from the axes in which `inertia` is given to body axes."
    )
    attitude: Attitude = section(Attitude, "The attitude at t = 0.")
    rate: Annotated[Vector, RATE] = setting(
        (0.0, 0.0, 0.0), "The angular velocity at t = 0, in body axes."
    )
    flexible_modes: dict[str, FlexibleMode] = setting(
        {}, "Flexible modes, under names of your choice."
    )
    slosh: dict[str, Slosh] = setting({}, "Tanks, under names of your choice.")
    deployments: dict[str, Deployment] = setting(
        {}, "Changes of the inertia, under names of your choice."
    )
    box: Box | None = setting(None, "The outside, for air and sunlight.")
    faces: dict[str, Face] = setting({}, "More of the outside, under names of your choice.")
    residual_dipole: Annotated[Vector | None, DIPOLE] = setting(
        None, "The spacecraft's own magnetic dipole, in body axes."
    )

    @model_validator(mode="after")
    def _has_a_rigid_core(self) -> "Spacecraft":
        if self.flexible_modes or self.slosh:
            coupling = couplings(self.modes())
            for inertia in self.inertias():
                core = inertia - coupling.T @ coupling
                if np.linalg.eigvalsh(core)[0] <= 1e-6 * np.trace(core):
                    cause = "the modes hold more inertia than the spacecraft has: lower theirs"
                    raise SettingError("flexible_modes" if self.flexible_modes else "slosh", cause)
        ordered = sorted(self.deployments.items(), key=lambda item: item[1].at)
        for (earlier, first), (later, second) in itertools.pairwise(ordered):
            if second.at < first.at + first.duration:
                cause = f"this begins before `{earlier}` has ended: start it later"
                raise SettingError(f"deployments.{later}.at", cause)
        return self

    def _in_body_axes(self, inertia: Inertia) -> Array:
        if self.principal_axes is None:
            return np.array(inertia)
        turn = np.array(to_matrix(self.principal_axes.quat()))
        return np.asarray(turn @ np.array(inertia) @ turn.T)

    def body_inertia(self) -> Mat3:
        """The inertia at t = 0, in body axes."""
        return mat(self._in_body_axes(self.inertia))

    def inertias(self) -> list[Array]:
        """The inertia at t = 0 and after each deployment, in body axes."""
        later = (each.inertia for each in self.deployments.values())
        return [self._in_body_axes(inertia) for inertia in (self.inertia, *later)]

    def modes(self) -> Array:
        """As `Modes.constants` has them."""
        parts: list[FlexibleMode | Slosh] = [*self.flexible_modes.values(), *self.slosh.values()]
        rows = sorted(row for part in parts for row in part.rows())
        return np.array(rows).reshape(-1, MODE_WIDTH)

    def inertia_changes(self) -> Deployments:
        """The kernel of the deployments."""
        rows, before = [], self._in_body_axes(self.inertia)
        for each in sorted(self.deployments.values(), key=lambda each: each.at):
            after = self._in_body_axes(each.inertia)
            rows.append([each.at, each.duration, *(after - before).ravel()])
            before = after
        return Deployments(np.array(rows).reshape(-1, DEPLOYMENT_WIDTH))

    def outside(self) -> Array:
        """As `Surroundings.faces` has it."""
        rows = [face.row() for face in self.faces.values()] + (self.box.rows() if self.box else [])
        return np.array(sorted(rows), dtype=float).reshape(-1, 9)
