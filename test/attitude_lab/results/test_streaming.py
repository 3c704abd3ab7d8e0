"""Figures and plots are the same however the telemetry is cut into blocks."""

import numpy as np
import pytest

from attitude_lab.report.sketch import POINTS, Sketch
from attitude_lab.results.reducers import REDUCERS

TIMES = np.arange(12) * 0.5
VALUES = np.array([5, 0, 0, 4, 0, 0, 0, 0, 2, 0, 0, -3.0])


@pytest.mark.parametrize(
    ("take", "hold", "expected"),
    [
        ("first", 0, 5),
        ("final", 0, -3),
        ("max", 0, 5),
        ("min", 0, -3),
        ("mean", 0, 8 / 12),
        ("rms", 0, np.sqrt(54 / 12)),
        ("integral", 0, 5.5),
        ("settle", 0, 4.5),
        ("first_below", 0, 0.5),
        ("first_below", 1.5, 3.5),
        ("first_below", 2.0, None),
        ("first_above", 0, 0),
        ("time_above", 0, 1.5),
        ("time_below", 0, 4),
    ],
)
def test_each_reducer(take, hold, expected):
    for size in range(1, 13):
        reducer = REDUCERS[take](period=0.5, level=1.0, hold=hold)
        for start in range(0, 12, size):
            reducer.add(TIMES[start : start + size], VALUES[start : start + size])
        assert reducer.value == pytest.approx(expected)


@pytest.mark.parametrize("count", [1, 2, 1201, 300_001])
def test_a_sketch_is_short_in_order_and_keeps_the_peaks(count):
    rows = np.column_stack([np.arange(count), np.random.default_rng(0).normal(size=count)])
    sketch = Sketch(2)
    for start in range(0, count, 8192):
        sketch.add(rows[start : start + 8192])
    times, values = sketch.column(1)
    assert min(count, POINTS // 2 - 10) <= len(times) <= POINTS + 3
    assert (np.diff(times) > 0).all()
    assert (values == rows[times.astype(int), 1]).all()
    assert (times[-1], values.min(), values.max()) == (
        count - 1,
        rows[:, 1].min(),
        rows[:, 1].max(),
    )
