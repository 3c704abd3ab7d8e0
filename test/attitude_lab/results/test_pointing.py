"""The ECSS pointing indices against closed forms and a plain loop over every window."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import scenario

from attitude_lab import InputError
from attitude_lab.scenario.model import load

TIMES = np.arange(2000) * 0.1
ESTIMATED = scenario(duration=200, estimator={"type": "mekf"})


def measured(figure, errors, channel="error_vector"):
    flown = load(ESTIMATED | {"expect": {"figure": figure}})
    rows = np.zeros((len(errors), len(flown.layout.columns)))
    rows[:, 0], rows[:, flown.layout.select(channel)[0]] = TIMES[: len(errors)], errors
    gauge = flown.gauges()[-1]
    for block in np.array_split(rows, 7):
        gauge.add(block)
    return gauge.value


@pytest.mark.parametrize(
    ("figure", "expected"),
    [
        ({"take": "ape"}, 3 + 2),
        ({"take": "ape", "confidence": "75 %"}, 3 + 2 * np.sin(np.pi / 4)),
        ({"take": "mpe", "window": 20}, 3),
        ({"take": "mpe", "window": 10}, 3 + 2 * 2 / np.pi),
        ({"take": "rpe", "window": 20}, 2),
        ({"take": "rpe", "window": 20, "confidence": 0.5}, 2 * np.sin(np.pi / 4)),
        ({"take": "pde", "window": 10, "separation": 10}, 2 * 2 * 2 / np.pi),
        ({"take": "pde", "window": 10, "separation": 20}, 0),
        ({"take": "pde", "window": 150, "separation": 100}, None),
    ],
)
def test_a_bias_and_a_sinusoid(figure, expected):
    errors = np.outer(3 + 2 * np.sin(2 * np.pi * TIMES / 20), [0, 1e-6, 0])
    wanted = None if expected is None else pytest.approx(1e-6 * expected, rel=0.02, abs=1e-15)
    assert measured(figure | {"of": "error_y"}, errors) == wanted
    assert measured(figure, errors) == wanted
    twin = {"ape": "ake", "mpe": "mke", "rpe": "rke", "pde": "kde"}[figure["take"]]
    assert measured(figure | {"take": twin}, errors, "estimate_error_vector") == wanted


@pytest.mark.parametrize(("samples", "confidence"), [(7, 1.0), (8, 1.0), (8, 0.9)])
def test_the_rpe_of_noise_is_that_of_every_time_in_every_window(samples, confidence):
    errors = np.random.default_rng(0).normal(size=(300, 3)).cumsum(axis=0) * 1e-5
    windows = [errors[k : k + samples] for k in range(len(errors) - samples + 1)]
    departures = np.concatenate([each - each.mean(axis=0) for each in windows])
    figure = {"take": "rpe", "window": 0.1 * samples, "confidence": confidence}
    for of, sizes in (
        ("error_x", abs(departures[:, 0])),
        ("error", np.linalg.norm(departures, axis=1)),
    ):
        expected = np.quantile(sizes, confidence, method="inverted_cdf")
        assert measured(figure | {"of": of}, errors) == pytest.approx(expected)


def test_a_boresight_counts_only_how_far_it_moves():
    turn, boresight = Rotation.from_rotvec([0.7, -0.4, 1.1]), np.array([1, 2, 2]) / 3
    figure = {"take": "ape", "boresight": [1, 2, 2]}
    moved = np.arccos(turn.apply(boresight) @ boresight)
    assert measured(figure, np.tile(turn.as_rotvec(), (9, 1))) == pytest.approx(moved)
    assert measured(figure, np.tile(boresight, (9, 1))) == pytest.approx(0, abs=1e-15)


@pytest.mark.parametrize(
    ("figure", "cause"),
    [
        ({"take": "rpe"}, "figure.window: `take: rpe` needs this key"),
        ({"take": "pde", "window": 1}, "figure.separation"),
        ({"take": "rpe", "window": "50 ms"}, "too short to see"),
        ({"take": "ape", "confidence": 95}, "figure.confidence"),
        ({"of": "error", "take": "max", "window": 1}, "goes only with"),
        ({"of": "error_x", "take": "ape", "boresight": [0, 0, 1]}, "the whole `error`"),
        ({"take": "ake"}, "`estimator`"),
    ],
)
def test_keys_that_do_not_fit_are_refused(figure, cause):
    with pytest.raises(InputError, match=cause):
        load(scenario(expect={"figure": figure}))
