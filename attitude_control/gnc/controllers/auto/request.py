"""What `auto` is told, and what each of its branches gives back."""

from typing import Annotated, NamedTuple

from attitude_control.errors import SettingError
from attitude_control.gnc.controllers.base import Controller
from attitude_control.gnc.controllers.tuned import TunedController
from attitude_control.gnc.steering.base import Steering
from attitude_control.settings.fields import Inertia, Range, setting
from attitude_control.settings.units import ANGLE, INERTIA


class Request(TunedController):
    """The keys of `auto`."""

    inertia: Annotated[Inertia | None, INERTIA] = setting(
        None, "In place of `inertia_scale`: a model that is right to about 20 %, for quicker slews."
    )
    deadband: Annotated[float | None, ANGLE, Range(1e-7, 0.5)] = setting(
        None, "For thrusters: the attitude error within which they rest, to save propellant."
    )

    def refuse(self, law: str, *keys: str) -> None:
        """Raise `SettingError` for any of these keys that is given in vain."""
        for key in keys:
            if getattr(self, key) is not None:
                raise SettingError(
                    key, f"`auto` picks {law}, which does not use this: leave it out"
                )

    def _model(self) -> Inertia | float | None:
        return self.inertia or self.inertia_scale

    def mean_moment(self) -> float:
        """Of `inertia`, or else `inertia_scale`."""
        return self._mean_moment()


class Choice(NamedTuple):
    """Ordinary settings, which need not be resolved yet, and the reasons for them."""

    controller: Controller
    steering: Steering | None  # None for the actuators' usual one, or behind a direct law
    reasons: tuple[str, ...]  # full sentences, each of which begins with what it is about
