"""A small sample of the fleet of benchmarks/fleet.py, held to the same targets."""

import math

import numpy as np
import pytest

from benchmarks import fleet


def test_the_least_time_is_that_of_bang_coast_bang():
    assert fleet.least_time(1.0, 0.25) == pytest.approx(2 * math.sqrt(1.0 / 0.25))
    assert fleet.least_time(1.0, 0.25, 0.1) == pytest.approx(0.4 + 0.96 / 0.1 + 0.4)


@pytest.mark.parametrize("kind", fleet.KINDS)
@pytest.mark.parametrize("law", fleet.LAWS)
def test_default_gains_slew_in_little_more_than_the_least_time(law, kind):
    slews = [fleet.random_slew(kind, seed) for seed in range(1000, 1004)]
    ratios = [fleet.slowness(slew, {"type": law}, longest=5) for slew in slews]
    assert np.median(ratios) <= fleet.MOST_MEDIAN
    assert max(ratios) <= fleet.MOST_USUAL
