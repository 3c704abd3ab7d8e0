"""The flight plan, the kernel that is built from it, and the roles of that kernel's arrays."""

import numpy as np
import pytest

from attitude_control.errors import InputError
from attitude_control.gnc.plan import Stages
from attitude_control.gnc.software import FlightSoftware
from attitude_control.gnc.state import arrays_of, carry_over
from attitude_control.kernel import Role
from attitude_lab.scenario.catalog import runs, shipped
from attitude_lab.scenario.model import load, validate
from attitude_lab.simulation.loop import build_loop, fly, noise_sources

STEPS = 12


def loop_of(scenario):
    return build_loop(scenario, [noise.draw(STEPS) for noise in noise_sources(scenario)])


def flown(loop, scenario, between=lambda: None):
    rows = np.zeros((STEPS, len(scenario.layout.columns)))
    for step in range(STEPS):
        fly(loop, step, rows[step : step + 1])
        between()
    return rows


def test_every_array_of_every_shipped_scenario_behaves_as_its_role_says():
    for name in shipped():
        scenario = validate(next(iter(runs(name))))
        loop = loop_of(scenario)
        fields = list(arrays_of((loop.plant, loop.sensors, loop.software)))
        assert [field.path for field in fields if field.role is None] == [], name
        first = [(field, field.array.copy()) for field in fields]

        def wipe_the_scratch(first=first):
            for field, values in first:
                if field.role is Role.SCRATCH:
                    field.array[...] = values

        rows = flown(loop, scenario, wipe_the_scratch)
        np.testing.assert_array_equal(rows, flown(loop_of(scenario), scenario), err_msg=name)
        for field, values in first:
            if field.role is Role.CONSTANT:
                np.testing.assert_array_equal(field.array, values, err_msg=field.path)


def test_the_state_is_all_that_a_kernel_needs_to_go_on():
    scenario = load("mission-cubesat")
    straight, interrupted = loop_of(scenario), loop_of(scenario)
    expected, rows = flown(straight, scenario), np.zeros((STEPS, len(scenario.layout.columns)))
    for step in range(STEPS):
        fresh = scenario.flight.build()
        carry_over(interrupted.software, fresh)
        interrupted = interrupted._replace(software=fresh)
        fly(interrupted, step, rows[step : step + 1])
    np.testing.assert_array_equal(rows, expected)


def test_state_is_not_carried_to_another_law():
    laws = (load("first-slew", {"controller.integrators": n}).flight.build() for n in (0, 3))
    with pytest.raises(InputError, match="structure"):
        carry_over(*laws)


def test_the_kernel_runs_the_stages_in_the_order_of_the_plan():
    scenario, called = load("first-slew"), []
    loop = loop_of(scenario)

    class Spy:
        def __init__(self, name, part):
            self.name, self.part = name, part

        def __getattr__(self, method):
            called.append(self.name)
            return getattr(self.part, method)

    software = loop.software
    spies = {name: Spy(name, getattr(software, name)) for name in Stages._fields[:3]}
    control = software.control._replace(
        law=Spy("controller", software.control.law),
        steering=Spy("steering", software.control.steering),
    )
    control = control._replace(steering=Late(control.steering))
    spied = FlightSoftware(True, **spies, control=control, signals=software.signals)
    fly(loop._replace(software=spied), 0, np.zeros((1, len(scenario.layout.columns))))
    assert tuple(called) == Stages._fields


class Late:
    """Python looks a method up before it works out the arguments. This waits for the call."""

    def __init__(self, steering):
        self.steering = steering

    def steer(self, *arguments):
        self.steering.steer(*arguments)
