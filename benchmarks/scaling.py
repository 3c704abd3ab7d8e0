"""How time and memory grow with the work, and what one orbit of IPACS costs."""

from statistics import median

import attitude_lab
from benchmarks.measure import THREE_WHEELS, attitude, seconds, show
from benchmarks.sweeps import sweep

ORBIT = "yoon-orbit-method1"


def main() -> None:
    """Whole commands, but for the orbit's time."""
    attitude("simulate", THREE_WHEELS)
    short, long = (
        attitude("simulate", THREE_WHEELS, f"--set=duration={steps / 10}") for steps in (3e6, 3e7)
    )
    show("30 million steps over 3 million: time", long.seconds / short.seconds, most=11)
    show("the same: memory", long.peak / short.peak, most=1.05)
    few, many = sweep(2_000, 2, watched=True), sweep(20_000, 2, watched=True)
    show("20,000 runs over 2,000: time", many.seconds / few.seconds, most=11)
    show("the same: memory", many.peak / few.peak)

    attitude_lab.simulate(ORBIT)
    orbit = median(seconds(lambda: attitude_lab.simulate(ORBIT)) for _ in range(5))
    show(f"{ORBIT} in `attitude_lab.simulate`", orbit, "s", most=1)
    show("its process", attitude("simulate", ORBIT).peak, "MB", most=300)
