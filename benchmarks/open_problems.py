"""Seeded surveys of what the stack adds to the papers' laws, each beside the paper's own form.

python -m benchmarks.open_problems [rcac] [forgetting] [eclipse] [dead_wheel]
"""

import math
import sys
from typing import Any

import numpy as np

from attitude_control.kernel import Array
from attitude_lab import simulate
from benchmarks.fleet import Slew, random_slew, slowness

MOST_RCAC = 12.0  # least times, to within 3°


def rcac(count: int = 100) -> None:
    """RCAC on the fleet, in both forms. Slow gimbals take 0.3 least times to reach their rate."""
    print(f"  {'actuators':<14}{'form':<10}{'median':>7}{'within 12':>11}{'worst':>7}")
    for kind in ("3 wheels", "4 wheels", "thrusters", "cmgs", "slow cmgs"):
        slews = [random_slew(kind.removeprefix("slow "), seed) for seed in range(count)]
        if kind == "slow cmgs":
            slews = [_with_slow_gimbals(slew) for slew in slews]
        for form in ("profiled", "paper"):
            law = {"type": "rcac", "form": form}
            ratios = np.array([slowness(slew, law, math.radians(3), 16) for slew in slews])
            share = np.mean(ratios <= MOST_RCAC)
            print(
                f"  {kind:<14}{form:<10}{np.median(ratios):>7.2f}{share:>11.0%}{ratios.max():>7.2f}"
            )


def _with_slow_gimbals(slew: Slew) -> Slew:
    cmgs = slew.scenario["actuators"]["cmgs"]
    limit = {"max_gimbal_acceleration": cmgs["max_gimbal_rate"] / (0.3 * slew.least_time)}
    return slew._replace(scenario=slew.scenario | {"actuators": {"cmgs": cmgs | limit}})


def forgetting(count: int = 30) -> None:
    """Zhao's form makes six random slews, a minute apart. The plant changes after the third."""
    for name in ("beyond-rcac-deployment", "beyond-rcac-stuck-gimbal"):
        for variant in ("paper", "forgetting"):
            times = []
            for seed in range(count):
                rng = np.random.default_rng(seed)
                targets = [(60 * i, _turn(rng, 40, 40)) for i in range(6)]
                changes = {"guidance": _sequence(targets), "expect": None}
                error = simulate(f"{name}/{variant}", changes).telemetry["error"]
                times += _settling_times(error, 6, 600, 1.0)[3:]
            late = sum(time > 59 for time in times)
            figures = f"median {np.median(times):.1f} s; {late} of {len(times)} slews unsettled"
            print(f"  {name:<26}{variant:<12}{figures}")


def eclipse(count: int = 100) -> None:
    """One orbit from random gimbal angles, sorted by whether any steering can serve the load."""
    outcomes: dict[tuple[bool, str], list[tuple[bool, bool]]] = {}
    for angles in np.random.default_rng(2).uniform(-math.pi, math.pi, (count, 4)):
        changes = {"actuators.vscmgs.gimbal_angle": angles.tolist(), "expect": None}
        for variant in ("paper", "null-motion"):
            run = simulate(f"beyond-ipacs-singular/{variant}", changes).telemetry
            served = (
                np.abs(run["power"] - run["power_demand"])[run["eclipse"] > 0].max() < 12
            )  # 1 %
            held = run["error"][run["t"] > 900].max() < math.radians(1)
            outcomes.setdefault((can_be_served(angles), variant), []).append((served, held))
    for (possible, variant), found in sorted(outcomes.items(), reverse=True):
        served, held = np.sum(found, axis=0)
        starts = f"{len(found)} starts that {'can' if possible else 'cannot'} be served"
        print(f"  {starts:<34}{variant:<13}load served {served}, attitude within 1° {held}")


def can_be_served(angles: Array) -> bool:
    """Whether the energy at the end of the eclipse can still hold the first momentum."""
    sine, cosine = math.sin(math.radians(54.75)), math.cos(math.radians(54.75))
    gimbals = np.array(
        [[sine, 0, cosine], [0, sine, cosine], [-sine, 0, cosine], [0, -sine, cosine]]
    )
    first = np.array([[0, 1, 0], [-1, 0, 0], [0, -1, 0], [1, 0, 0]])
    spins = np.cos(angles)[:, None] * first + np.sin(angles)[:, None] * np.cross(gimbals, first)
    speeds = np.array([1500, 1400, 1600, 1300])
    momentum, capacity = 0.7 * speeds @ spins, 0.7 * (4 * np.eye(3) - gimbals.T @ gimbals)
    left = 0.35 * speeds @ speeds + 1000 * 1874 - 1200 * 2122  # seconds of sunlight and of eclipse
    return bool(0.5 * momentum @ np.linalg.solve(capacity, momentum) < left)


def dead_wheel(count: int = 200) -> None:
    """Steyn's satellite slews twice. A wheel dies in the first slew, and stops in 15 to 1,500 s."""
    times = np.array([slews_with_a_dead_wheel(seed) for seed in range(count)])
    for name, each in zip(("first", "second"), times.T, strict=True):
        arrived = f"{np.sum(each < 449)} of {count} within 0.5°"
        print(f"  {name} slew: {arrived}, median {np.median(each):.0f} s, worst {each.max():.0f} s")


def slews_with_a_dead_wheel(seed: int) -> list[float]:
    """The times that two random slews take, of 450 s allowed for each."""
    rng = np.random.default_rng(seed)
    fault = {"wheel": int(rng.integers(1, 7)), "at": rng.uniform(1, 25)}
    faults = {
        "motor": {"type": "wheel_dead", **fault},
        "bearing": {"type": "wheel_drag", "torque": 10 ** rng.uniform(-3, -1), **fault},
    }
    guidance = _sequence([(at, _turn(rng, 30, 170)) for at in (0, 450)]) | {"frame": "orbit"}
    changes = {"duration": 900, "faults": faults, "guidance": guidance, "expect": None}
    return _settling_times(simulate("steyn-nmt-slew", changes).telemetry["error"], 2, 4500, 0.5)


def _turn(rng: np.random.Generator, least: float, most: float) -> dict[str, Any]:
    return {"axis": rng.normal(size=3).tolist(), "angle": math.radians(rng.uniform(least, most))}


def _sequence(targets: list[tuple[int, dict[str, Any]]]) -> dict[str, Any]:
    steps = {f"at_{at}": {"at": at, "attitude": attitude} for at, attitude in targets}
    return {"type": "sequence", "steps": steps}


def _settling_times(error: Array, slews: int, samples: int, degrees: float) -> list[float]:
    """For slews of `samples` periods of 0.1 s each. What a diverged run lacks is not settled."""
    outside = np.ones(slews * samples, bool)
    outside[: len(error)] = error[: len(outside)] > math.radians(degrees)
    return [0.1 * (np.flatnonzero(row).max(initial=-1) + 1) for row in outside.reshape(slews, -1)]


def main() -> None:
    """Run the surveys that are named, or all of them."""
    surveys = {each.__name__: each for each in (rcac, forgetting, eclipse, dead_wheel)}
    if unknown := set(sys.argv[1:]) - set(surveys):
        sys.exit(f"{', '.join(unknown)}: choose from {', '.join(surveys)}")
    for name in sys.argv[1:] or surveys:
        print(f"{name}:", flush=True)
        surveys[name]()


if __name__ == "__main__":
    main()
