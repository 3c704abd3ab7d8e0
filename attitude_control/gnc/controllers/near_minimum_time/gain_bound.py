"""The least gain C that keeps a slew on its eigenaxis, Steyn (2008), equation (24)."""

import numpy as np

from attitude_control.kernel import Array


def least_compensation(inertia_error: Array, rate: Array) -> Array:
    """C_x > |ΔI_yy - ΔI_zz| max(|ω_y|, |ω_z|), and likewise about y and z, in N m s.

    `inertia_error` is ΔI, the true moments less those of the model, in kg m². `rate` is the planned
    rate ω_ref in body axes, in rad/s. With less gain, the gyroscopic torque that the model fails to
    cancel can make the rate's departure from the plan grow.
    """
    coupling = np.abs(np.roll(inertia_error, -1) - np.roll(inertia_error, -2))
    speeds = np.abs(rate)
    return np.asarray(coupling * np.maximum(np.roll(speeds, -1), np.roll(speeds, -2)))
