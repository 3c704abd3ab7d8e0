"""What every sensor has in common."""

import zlib
from collections.abc import Collection
from typing import Annotated, Any, ClassVar

import numpy as np

from attitude_control.errors import SettingError, error_path
from attitude_control.kernel import Array
from attitude_control.settings.attitude import Attitude
from attitude_control.settings.fields import (
    NOT_NEGATIVE,
    POSITIVE,
    Part,
    Range,
    Whole,
    section,
    setting,
)
from attitude_control.settings.memo import cache_by_identity
from attitude_control.settings.units import TIME
from plant_sim.delay import delay_line
from plant_sim.faults import Fault, fault_table
from plant_sim.sensors.feed import WIDTH, Feed, VectorFeed

Seed = Annotated[Whole, Range(0, 2**63 - 1)]  # the most that a ROS parameter holds


class Noise:
    """A sensor's own stream of standard normal draws, the same in any size of block."""

    def __init__(self, seed: int, name: str, width: int, silent: bool) -> None:
        self._generator = (
            None if silent else np.random.default_rng([seed, zlib.crc32(name.encode())])
        )
        self.width, self.silent = width, silent

    def draw(self, samples: int) -> Array:
        """One row for each sample."""
        if self._generator is None:
            return np.zeros((samples, self.width))
        return self._generator.standard_normal((samples, self.width))

    def fill(self, rows: Array) -> None:
        """Draw into rows. A silent sensor's are left as they are."""
        if self._generator is not None:
            self._generator.standard_normal(out=rows)


class Sensor(Part):
    """The settings of a sensor."""

    key: ClassVar[str]  # in `sensors`; also names its node and its stream of noise
    behind_feed: ClassVar[Any] = VectorFeed

    misalignment: Attitude = section(Attitude, "Rotation from the sensor's axes to body axes.")
    period: Annotated[float | None, TIME, POSITIVE, Range(0, 1e9)] = setting(
        None, "Time between samples: a whole number of control periods. Left out: one."
    )
    delay: Annotated[float, TIME, NOT_NEGATIVE] = setting(0.0, "Age of a sample when it arrives.")

    def build(self, period: float) -> Any:
        """The kernel of the sensor alone."""
        raise NotImplementedError

    def every(self, period: float) -> int:
        """The control periods from one sample to the next."""
        periods = (self.period or period) / period
        if abs(periods - round(periods)) > 1e-6 * periods:
            nearest = max(1, round(periods)) * period
            cause = f"not a whole number of control periods: use, say, {nearest:g} s"
            raise SettingError("period", cause)
        return round(periods)

    def needs_feed(self, period: float, faults: Collection[Fault]) -> bool:
        """Whether it is slow, late or faulty."""
        faulty = any(fault.sensor == self.key for fault in faults)
        return self.every(period) > 1 or self.delay > 0.0 or faulty

    def instrument(self, period: float, faults: Collection[Fault], fed: bool = False) -> Any:
        """The kernel, with its delay, rate and faults. `measure` gives NaN for no new sample."""
        if not (fed or self.needs_feed(period, faults)):
            return self.build(period)
        with error_path("delay"):
            line = delay_line(self.delay, period, WIDTH, primed=True)
        own = fault_table(faults, self.key)
        feed = Feed(line, self.every(period), own, np.zeros(WIDTH), np.zeros(4))
        return self.behind_feed(self.build(period), feed)

    def noise_source(self, seed: int) -> Noise:
        """The draws for a run."""
        return Noise(seed, self.key, self.draws(), self._is_silent())

    def draws(self) -> int:
        """The number of draws for one sample."""
        return 3

    def random_errors(self) -> tuple[Any, ...]:
        """The settings that use the draws."""
        raise NotImplementedError

    @cache_by_identity
    def _is_silent(self) -> bool:
        return not any(np.any(size) for size in self.random_errors())
