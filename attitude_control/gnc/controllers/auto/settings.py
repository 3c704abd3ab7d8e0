"""The settings of `auto`, and the order in which its branches are asked."""

from collections.abc import Callable

from attitude_control.errors import SettingError
from attitude_control.gnc.controllers.auto import jets, three_axis, torquers
from attitude_control.gnc.controllers.auto.request import Choice, Request
from attitude_control.gnc.controllers.base import AGILE, Controller
from attitude_control.gnc.steering.base import Steering
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.memo import cache_by_identity

# Each gives None for a vehicle that is not of its kind. The first to give a choice is taken.
BRANCHES: tuple[Callable[[Request, Vehicle], Choice | None], ...] = (
    jets.choose,
    torquers.choose,
    torquers.choose_with_wheel,
    three_axis.choose,
)


class Auto(Request):
    """Picks the law, its gains and the steering for these actuators, and says why.

    Choose it first. It resolves to the settings of an ordinary law, which `attitude check` prints.
    """

    drives = AGILE | {"torquers"}

    type: str = "auto"

    @cache_by_identity
    def choice(self, vehicle: Vehicle) -> Choice:
        """That of the first branch that suits the vehicle."""
        if not self.mean_moment():
            cause = "`auto` needs a rough moment of inertia, right to a factor of two: add it"
            raise SettingError("inertia_scale", cause)
        return next(filter(None, (choose(self, vehicle) for choose in BRANCHES)))

    def is_direct(self, vehicle: Vehicle) -> bool:
        """As the law that it picks."""
        return self.choice(vehicle).controller.is_direct(vehicle)

    def resolved(self, vehicle: Vehicle) -> Controller:
        """The law that it picks, with all its gains."""
        return self.choice(vehicle).controller.resolved(vehicle)

    def preferred_steering(self, vehicle: Vehicle) -> Steering | None:
        """The steering that it picks."""
        return self.choice(vehicle).steering

    def reasons(self, vehicle: Vehicle) -> tuple[str, ...]:
        """What it picks, and why."""
        return self.choice(vehicle).reasons
