"""Runs the benchmarks that are named, or all of them."""

import importlib
import os
import platform
import sys

NAMES = (
    "loops",
    "fleet",
    "sweeps",
    "startup",
    "scaling",
    "magnetic",
    "planning",
    "open_problems",
    "logs",
    "graph",
    "realtime",
    "viewer",
    "vscmg_agreement",
    "c_agreement",
    "c_footprint",
)


def main(names: list[str]) -> int:
    """Print each benchmark's figures."""
    if unknown := set(names) - set(NAMES):
        print(f"{', '.join(unknown)}: choose from {', '.join(NAMES)}", file=sys.stderr)
        return 2
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    print(f"Python {platform.python_version()}, {os.cpu_count()} cores, {platform.machine()}")
    del sys.argv[1:]  # a benchmark's own options are for running it alone
    for name in names or NAMES:
        print(f"\n{name}", flush=True)
        importlib.import_module(f"benchmarks.{name}").main()
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
