"""The recent controls and errors, from which RCAC's regressor is made."""

from typing import NamedTuple

import numpy as np

from attitude_control.kernel import Scratch, State, kernel


@kernel
class History(NamedTuple):
    """At step k, row i holds u(k - 1 - i) and z(k - i): an error, and the control before it."""

    order: int
    controls: State  # u, with the newest in the first row
    errors: State  # z, likewise
    regressor: Scratch  # φ

    def shift(self) -> None:
        """Age every row by one step, and clear the newest control."""
        for i in range(len(self.controls) - 1, 0, -1):
            for j in range(self.controls.shape[1]):
                self.controls[i, j] = self.controls[i - 1, j]
            for j in range(self.errors.shape[1]):
                self.errors[i, j] = self.errors[i - 1, j]
        for j in range(self.controls.shape[1]):
            self.controls[0, j] = 0.0

    def recall(self, age: int) -> None:
        """Make `regressor` the φ from which u(k - age) is made: Weiss's (112) and Zhao's (26)."""
        inputs, outputs = self.controls.shape[1], self.errors.shape[1]
        for i in range(self.order):
            for j in range(inputs):
                self.regressor[i * inputs + j] = self.controls[age + i, j]
            for j in range(outputs):
                self.regressor[self.order * inputs + i * outputs + j] = self.errors[age + i + 1, j]


def history(order: int, oldest: int, inputs: int, outputs: int) -> History:
    """A history of zeros, long enough for regressors up to the age `oldest`."""
    rows = order + oldest + 1
    regressor = np.zeros(order * (inputs + outputs))
    return History(order, np.zeros((rows, inputs)), np.zeros((rows, outputs)), regressor)
