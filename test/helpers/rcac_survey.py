"""The range in which RCAC's paper form works. As a script, it prints a table of docs/rcac.md."""

import numpy as np
from scipy.spatial.transform import Rotation

from attitude_lab import simulate
from attitude_lab.reproduce.table import table_line
from attitude_lab.scenario.model import load

TETRAHEDRON = [[1, 1, 1], [-1, 1, 1], [-1, -1, 1], [1, -1, 1]]
KINDS = ("thrusters", "wheels", "cmgs")
GUESSES = {"1/10": 1 / 10, "1/3": 1 / 3, "1": 1, "3": 3}
STEPS, RUNS = 2000, 50


def random_spacecraft(kind, rng, guess):
    """A slew of `STEPS` of RCAC's steps. `guess` is `inertia_scale` over the mean moment."""
    size = 10 ** rng.uniform(-2, 4)
    moments = size * rng.uniform([1, 0.6, 0.45], 1)
    axes = Rotation.random(random_state=rng).as_rotvec()
    torque, gyro = size * 10 ** rng.uniform(-3, -1), size * 10 ** rng.uniform(-2, 0)
    momentum, rate = torque * 10 ** rng.uniform(0.5, 2), rng.uniform(0.2, 2)
    wheels = {"spin_inertia": momentum / 600, "max_speed": 600, "max_torque": torque}
    actuators = {
        "thrusters": {"max_torque": torque},
        "wheels": wheels | ({"axes": TETRAHEDRON} if rng.random() < 0.5 else {}),
        "cmgs": {"spin_inertia": gyro / 600, "speed": 600, "max_gimbal_rate": rate},
    }
    target = {"axis": rng.normal(size=3), "angle": np.radians(min(rng.uniform(10, 200), 180))}
    document = {
        "duration": 1,
        "period": rng.choice([0.05, 0.1, 0.2, 0.5]),
        "spacecraft": {
            "inertia": moments,
            "principal_axes": {"axis": axes, "angle": np.linalg.norm(axes)},
        },
        "actuators": {kind: actuators[kind]},
        "guidance": {"type": "hold", "attitude": target},
        "controller": {"type": "rcac", "form": "paper", "inertia_scale": guess * moments.mean()},
    }
    loaded = load(document)
    return document | {
        "duration": STEPS * loaded.flight.controller.build(loaded.vehicle).stride * loaded.period
    }


def arrival(document):
    """The step from which the error stays within 3°; infinite if that is in the last quarter."""
    summary = simulate(document | {"expect": {"settling_time": {"level": "3 deg"}}}).summary
    time = summary["settling_time"]
    share = np.inf if time is None else time / document["duration"]
    return STEPS * share if share <= 0.75 else np.inf


def cell(kind, guess):
    rng = np.random.default_rng(1)
    steps = np.array([arrival(random_spacecraft(kind, rng, guess)) for _ in range(RUNS)])
    arrived = steps[np.isfinite(steps)]
    return f"{len(arrived)} ({np.median(arrived):.0f})" if len(arrived) else "0"


if __name__ == "__main__":
    print(table_line("`inertia_scale` over the mean moment", *GUESSES))
    print(table_line(*["---"] * (len(GUESSES) + 1)))
    for kind in KINDS:
        print(table_line(f"`{kind}`", *(cell(kind, guess) for guess in GUESSES.values())))
