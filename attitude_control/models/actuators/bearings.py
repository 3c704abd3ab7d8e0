"""The friction and the imbalance of wheels."""

from typing import Annotated

from pydantic import model_validator

from attitude_control.errors import SettingError
from attitude_control.settings import units
from attitude_control.settings.fields import NOT_NEGATIVE, Settings, Vector, setting

COULOMB, VISCOUS = 0, 1  # in a `Friction.row`


class Friction(Settings):
    """The friction in each wheel's bearing."""

    coulomb: Annotated[float, units.TORQUE, NOT_NEGATIVE] = setting(
        0.0, "Friction torque that is the same at any speed."
    )
    viscous: Annotated[float, units.DAMPING, NOT_NEGATIVE] = setting(
        0.0, "Friction torque per unit of speed."
    )

    def row(self) -> tuple[float, float]:
        """The friction as kernels take it."""
        return self.coulomb, self.viscous


class Imbalance(Settings):
    """Each wheel's imbalance. It shakes the body once a turn, so the plant takes short steps."""

    dynamic: Annotated[float, units.INERTIA, NOT_NEGATIVE] = setting(
        0.0, "Product of inertia: gives a torque of this times the speed squared."
    )
    static: Annotated[float, units.STATIC_IMBALANCE, NOT_NEGATIVE] = setting(
        0.0, "Mass times offset: gives a force of this times the speed squared."
    )
    position: Annotated[Vector, units.SIZE] = setting(
        (0.0, 0.0, 0.0),
        "Position of the wheels from the centre of mass, which is the arm of the imbalance force.",
    )

    @model_validator(mode="after")
    def _has_an_arm(self) -> "Imbalance":
        if self.static and not any(self.position):
            cause = "a static imbalance gives no torque at the centre of mass"
            raise SettingError("position", f"{cause}: say where the wheels are")
        return self
