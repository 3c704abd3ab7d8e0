"""The factor of `--realtime` and of `realtime:=`."""

import itertools
import math
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError
from typing import Any


def read_speed(text: str) -> float:
    """Simulated seconds for each second of the wall clock, such as `10` or `0.5x`."""
    try:
        speed = float(text.lower().rstrip("x×"))
    except ValueError:
        speed = math.nan
    if not 1e-6 <= speed <= 1e6:
        raise ArgumentTypeError(f"{text!r:.40} is not a speed: give a positive factor, such as 10")
    return speed


class Parser(ArgumentParser):
    """It does not take the scenario in `--realtime first-slew` for a factor."""

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """As argparse's."""
        words = list(sys.argv[1:] if args is None else args)
        for i, (word, following) in enumerate(itertools.pairwise(words)):
            if word == "--realtime" and not re.fullmatch(
                r"[-+]?[\d.]+(e[-+]?\d+)?[xX×]?", following
            ):
                words[i] = "--realtime=1"
        return super().parse_known_args(words, namespace)
