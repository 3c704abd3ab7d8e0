"""Slews round the Sun, and series of ground targets."""

from itertools import pairwise

import erfa
import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp
from support import from_scipy, scenario, to_scipy

from attitude_control.errors import InputError
from attitude_control.gnc.guidance.slew.command import SlewCommand
from attitude_control.gnc.guidance.slew.keep_out import Cone
from attitude_control.gnc.guidance.slew.planner import guarded_planner
from attitude_control.math.quaternion import IDENTITY, from_rotation_vector
from attitude_control.math.vector import X, Y, Z
from attitude_control.models.orbit import EARTH_RATE
from attitude_lab.scenario.model import load

ORBIT = {"altitude": "500 km", "sun": [1, 0, 0]}
ACROSS_THE_SUN = {
    "type": "eigenaxis",
    "attitude": {"axis": [0, 1, 0], "angle": "170 deg"},
    "max_rate": "2 deg/s",
    "max_acceleration": 0.01,
    "keep_out": {"angle": "30 deg"},
}


def from_the_sun(attitudes, sun=(1, 0, 0)):
    return np.arccos(np.clip(attitudes.apply([0, 0, 1]) @ sun / np.linalg.norm(sun), -1, 1))


def along(start, end):
    return Slerp([0, 1], Rotation.concatenate([start, end]))(np.linspace(0, 1, 200))


def sampled(flight, times):
    guide = flight.flight.guidance.build(flight.orbit)
    references = [guide.step(time) for time in times]
    attitudes = Rotation.concatenate([to_scipy(each.attitude) for each in references])
    return attitudes, *(np.array([each[i] for each in references]) for i in (1, 2))


def test_the_least_clearance_is_that_of_a_sampled_turn():
    cone = Cone(Z, X, 0.0, 0.0)
    for start, end in pairwise(Rotation.random(100, random_state=1)):
        found = cone.least_clearance(from_scipy(start), from_scipy(end))
        assert found == pytest.approx(from_the_sun(along(start, end)).min(), abs=5e-3)


@pytest.mark.parametrize("degrees", [20, 60, 110])
def test_any_route_between_clear_attitudes_is_clear(degrees):
    cone, legs = Cone(Z, X, np.radians(degrees), 0.0), set()
    attitudes = Rotation.random(400, random_state=degrees)
    for start, end in pairwise(attitudes[from_the_sun(attitudes) > cone.edge][:80]):
        route = [to_scipy(each) for each in cone.route(from_scipy(start), from_scipy(end))]
        assert (route[0].inv() * start).magnitude() + (route[-1].inv() * end).magnitude() < 1e-12
        assert min(from_the_sun(along(*leg)).min() for leg in pairwise(route)) > cone.edge - 1e-6
        legs.add(len(route) - 1)
    assert {1, 2} <= legs


def test_the_last_resort_is_no_nearer_to_the_sun_than_its_ends():
    for ends in pairwise(Rotation.random(40, random_state=2)):
        route = map(to_scipy, Cone(Z, X, 0.0, 0.0)._round_the_sun(*map(from_scipy, ends)))
        least = min(from_the_sun(along(*leg)).min() for leg in pairwise(route))
        assert least == pytest.approx(min(map(from_the_sun, ends)), abs=1e-6)


@pytest.mark.parametrize(
    "guidance",
    [
        ACROSS_THE_SUN,
        {key: value for key, value in ACROSS_THE_SUN.items() if key != "attitude"}
        | {"type": "setpoints", "times": [0], "mrps": [0, np.tan(np.radians(170) / 4), 0]},
    ],
    ids=lambda guidance: guidance["type"],
)
def test_a_slew_goes_round_with_its_margin_and_arrives(guidance):
    flight, times = load(scenario(orbit=ORBIT, guidance=guidance)), np.arange(0, 150, 0.5)
    attitudes, rates, _ = sampled(flight, times)
    assert 33 - 1e-6 < np.degrees(from_the_sun(attitudes).min()) < 45
    assert np.degrees(attitudes[-1].as_rotvec()) == pytest.approx([0, 170, 0])
    assert np.degrees(np.linalg.norm(rates, axis=1).max()) == pytest.approx(2)
    unguarded = load(scenario(orbit=ORBIT, guidance=guidance | {"keep_out": None}))
    assert np.degrees(from_the_sun(sampled(unguarded, times)[0]).min()) < 1


def test_in_the_orbit_frame_the_sun_is_where_that_frame_sees_it():
    orbit, turn = ORBIT | {"sun": [0, 1, 0]}, ACROSS_THE_SUN | {"frame": "orbit"}
    turn["keep_out"] = {"angle": "30 deg", "margin": "8 deg"}
    times = np.arange(0, 150, 0.5)
    for guidance, low, high in ((turn, 30, 50), (turn | {"keep_out": None}, 0, 1)):
        attitudes = sampled(load(scenario(orbit=orbit, guidance=guidance)), times)[0]
        assert low <= np.degrees(from_the_sun(attitudes, orbit["sun"]).min()) < high


def test_from_within_the_cone_the_way_is_straight_out():
    start = {"start": {"axis": [0, 1, 0], "angle": "80 deg"}}
    flight = load(scenario(orbit=ORBIT, guidance=ACROSS_THE_SUN | start))
    angles = np.degrees(from_the_sun(sampled(flight, np.arange(0, 150, 0.5))[0]))
    out = np.argmax(angles > 30)
    assert (np.diff(angles[: out + 1]) > 0).all()
    assert angles[out:].min() > 30


def test_an_ordered_slew_goes_round_too_or_is_rejected():
    flight = load(scenario(orbit=ORBIT, guidance=ACROSS_THE_SUN))
    guarded = guarded_planner(flight.flight.guidance, flight.orbit, 5.0)
    order = SlewCommand(from_rotation_vector(Y * 2.5), 0, 0, 0, guarded)
    order.follow(5.0, IDENTITY)
    path = Rotation.concatenate([to_scipy(order.guide.step(t).attitude) for t in range(5, 150)])
    assert np.degrees(from_the_sun(path).min()) > 33
    assert path[-1].as_rotvec() == pytest.approx([0, 2.5, 0])
    with pytest.raises(ValueError, match="from the Sun, within `keep_out`"):
        SlewCommand(from_rotation_vector(Y * 1.5), 0, 0, 0, guarded)


def test_a_tour_is_smooth_within_its_limits_and_on_each_target():
    flight, times = load("mission-imager"), np.arange(0, 330, 0.1)
    attitudes, rates, accelerations = sampled(flight, times)
    turned = (attitudes[:-1].inv() * attitudes[1:]).as_rotvec() / 0.1
    most = flight.flight.guidance.max_acceleration
    np.testing.assert_allclose(turned, (rates[1:] + rates[:-1]) / 2, atol=0.03 * most)
    assert np.linalg.norm(np.diff(rates, axis=0), axis=1).max() < 0.1 * most * (1 + 1e-6)
    assert np.linalg.norm(accelerations, axis=1).max() == pytest.approx(most)
    assert np.linalg.norm(rates, axis=1).max() == pytest.approx(flight.flight.guidance.max_rate)
    for target in flight.flight.guidance.targets.values():
        index = round((target.at + 7) / 0.1)
        east = target.longitude + flight.orbit.greenwich + EARTH_RATE * times[index]
        place = erfa.gd2gc(erfa.WGS84, east, target.latitude, 0)
        position, velocity, _ = flight.orbit.build().position(times[index])
        sight = attitudes[index].inv().apply(place - np.array(position))
        np.testing.assert_allclose(sight / np.linalg.norm(sight), [0, 0, 1], atol=1e-9)
        ahead, sideways, _ = attitudes[index].inv().apply(np.array(velocity))
        assert ahead > 1e6 * abs(sideways)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"guidance.targets.venice.at": 132}, r"targets.venice.at: the slew arrives .* too late"),
        ({"guidance.targets.venice.longitude": "100 deg"}, "targets.venice: .* beyond the horizon"),
        ({"guidance.keep_out.angle": "71 deg"}, "targets.naples: .* from the Sun, within"),
        ({"guidance.targets": {}}, "give at least one target"),
        ({"guidance": ACROSS_THE_SUN, "orbit.sun": [0, 0, -1]}, "attitude: .* pick another"),
        (
            {"guidance": ACROSS_THE_SUN, "orbit": None, "environment": None},
            "keep_out: this needs an orbit",
        ),
    ],
)
def test_what_cannot_be_flown_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        load("mission-imager", changes)
