"""How long the commands take as whole processes."""

import tempfile
from statistics import median

from benchmarks.measure import attitude, show


def main() -> None:
    """The first run, with an empty cache of machine code, and later ones."""
    with tempfile.TemporaryDirectory() as cache:
        cold, *warm = (attitude("simulate", "first-slew", cache=cache) for _ in range(6))
    show("simulate first-slew, the first time", cold.seconds, "s", most=6.5)
    show("simulate first-slew, once compiled", median(run.seconds for run in warm), "s", most=2)
    for command in ("--help", "list", "check first-slew"):
        show(command, median(attitude(*command.split()).seconds for _ in range(3)), "s")
