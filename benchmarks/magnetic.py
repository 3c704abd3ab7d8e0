"""How the magnetic laws point a seeded fleet of small spacecraft on their default gains.

    python -m benchmarks.magnetic [--laws torquers,bias,sun] [--count 20] [--first-seed 0]

A run holds if its angle stays within the law's bound through the last two of six orbits.
"""

import argparse
import math
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from attitude_lab import simulate

# The principal moments in kg m², and the coils' dipole in A m²: 1U, 3U, 6U and a microsatellite.
BODIES = (
    ((0.0019, 0.002, 0.0022), 0.1),
    ((0.007, 0.036, 0.038), 0.2),
    ((0.05, 0.1, 0.13), 0.4),
    ((1.5, 2.0, 2.4), 5.0),
)
LAWS = {"torquers": ("error", 15.0), "bias": ("error", 3.0), "sun": ("sun_angle", 20.0)}
DURATION, SETTLED = 6 * 5800.0, 4 * 5800.0


def random_flight(law: str, seed: int) -> dict[str, Any]:
    """A body with its moments in any order, at any attitude, in an orbit of 35° to 100°.

    The law is told the mean moment to a factor of two, and nothing of the residual dipole, which is
    1.5 % of the coils'. The sensors have noise, and the principal axes are tilted by about 1°.
    """
    rng = np.random.default_rng(seed)
    moments, dipole = BODIES[seed % len(BODIES)]
    tilt = Rotation.from_rotvec(rng.normal(0, 0.01, 3)).as_matrix()
    inertia = tilt @ np.diag(rng.permutation(moments)) @ tilt.T
    turn, start = Rotation.random(2, random_state=rng)
    flight: dict[str, Any] = {
        "duration": DURATION,
        "period": 1.0 if law == "bias" else 2.0,
        "seed": seed,
        "orbit": {
            "altitude": rng.uniform(400e3, 800e3),
            "inclination": math.radians(rng.uniform(35, 100)),
            "ascending_node": rng.uniform(0, math.tau),
        },
        "spacecraft": {
            "inertia": ((inertia + inertia.T) / 2).tolist(),
            "attitude": {"axis": start.as_rotvec().tolist(), "angle": float(start.magnitude())},
            "rate": np.radians(rng.uniform(-0.3, 0.3, 3)).tolist(),
            "residual_dipole": turn.apply([0.015 * dipole, 0, 0]).tolist(),
        },
        "actuators": {"torquers": {"max_dipole": dipole}},
        "sensors": {
            "gyro": {"noise": "0.005 deg/s", "bias": "[2, -2, 2] deg/h"},
            "star_tracker": {"noise": "0.2 deg"},
            "magnetometer": {"noise": "100 nT"},
            "sun_sensor": {"noise": "0.5 deg"},
        },
        "environment": {"gravity_gradient": True},
        "guidance": {"type": "nadir"},
        "controller": {"type": "auto", "inertia_scale": np.mean(moments) * 2 ** rng.uniform(-1, 1)},
    }
    if law == "bias":
        size = float(np.mean(moments) / 0.027) ** 0.7
        wheel = {"spin_inertia": 2.4e-5 * size, "max_torque": 1e-3 * size, "max_speed": "6000 rpm"}
        flight["actuators"]["wheels"] = {"axes": [[0, 1, 0]], **wheel}
    return flight | ({"modes": {"safe": {"type": "sun_safe"}}} if law == "sun" else {})


def main() -> None:
    """Print a line for each law."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--laws", default=",".join(LAWS))
    parser.add_argument("--count", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    for law in options.laws.split(","):
        (column, bound), worst, captured = LAWS[law], [], []
        for seed in range(options.first_seed, options.first_seed + options.count):
            telemetry = simulate(random_flight(law, seed)).telemetry
            time, angle = telemetry["t"], np.degrees(telemetry[column])
            worst.append(angle[time >= SETTLED].max())
            captured.append(time[angle > bound].max(initial=0.0) / 3600)
        missed = [options.first_seed + i for i, each in enumerate(worst) if each > bound]
        print(
            f"{law}: {len(worst) - len(missed)} of {len(worst)} hold {bound:g}°; largest angle: "
            f"median {np.median(worst):.2g}°, worst {max(worst):.3g}°; "
            f"captured after a median of {np.median(captured):.2g} h; missed seeds: {missed}",
            flush=True,
        )


if __name__ == "__main__":
    main()
