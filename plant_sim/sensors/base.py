"""What every sensor has in common."""

import zlib
from typing import Annotated, ClassVar

import numpy as np

from attitude_control.kernel import Array
from attitude_control.math.attitude import Attitude
from attitude_control.settings import Part, Range, Whole, section

Seed = Annotated[Whole, Range(0, 2**63 - 1)]  # the most that a ROS parameter holds


class Noise:
    """A sensor's own stream of standard normal draws, the same in any size of block."""

    def __init__(self, seed: int, name: str, width: int, silent: bool) -> None:
        self._generator = (
            None if silent else np.random.default_rng([seed, zlib.crc32(name.encode())])
        )
        self._width = width

    def draw(self, samples: int) -> Array:
        """One row for each sample."""
        if self._generator is None:
            return np.zeros((samples, self._width))
        return self._generator.standard_normal((samples, self._width))


class Sensor(Part):
    """The settings of a sensor."""

    key: ClassVar[str]  # in `sensors`; also names its node and its stream of noise
    draws: ClassVar[int] = 3  # for one sample
    random: ClassVar[tuple[str, ...]] = ("noise",)  # the settings that use the draws

    misalignment: Attitude = section(Attitude, "Rotation from the sensor's axes to body axes.")

    def noise_source(self, seed: int) -> Noise:
        """The draws for a run."""
        silent = not any(np.any(getattr(self, key)) for key in self.random)
        return Noise(seed, self.key, self.draws, silent)
