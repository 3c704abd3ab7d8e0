"""A simulation in which exported C, or a board that runs it, takes the flight software's place."""

import logging
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from attitude_control.compiler.c.header import signal_name
from attitude_control.compiler.c.interface import Interface, channels_of, interface_of
from attitude_control.compiler.c.text import without_comments
from attitude_control.errors import InputError
from attitude_control.signals import Command
from attitude_lab.flight_code.board import connected
from attitude_lab.flight_code.computer import StandIn
from attitude_lab.flight_code.library import Header, load_library, read_header
from attitude_lab.flight_code.project import flight_code_of
from attitude_lab.scenario.model import Scenario
from attitude_lab.simulation.run import Simulation

LOG = logging.getLogger("attitude_stack")


@contextmanager
def in_the_loop(
    scenario: Scenario, flight_code: str | os.PathLike[str] | None, flight_computer: str | None
) -> Iterator[Simulation]:
    """The simulation with the C in a folder, or with the board at a port."""
    if flight_code is not None and flight_computer is not None:
        raise InputError("give either flight code or a flight computer, not both")
    if flight_computer is not None:
        with connected(flight_computer, scenario) as board:
            LOG.info("Flying the board at %s, which has the right build.", flight_computer)
            yield Simulation(scenario, stand_in=StandIn(board.computer, scenario.vehicle))
        return
    folder = Path(flight_code or "")
    header = read_header(folder)
    _check_fit(folder, header.interface, interface_of(scenario.flight))
    stand_in = StandIn(load_library(folder, header.interface), scenario.vehicle)
    is_same = False
    with suppress(InputError):  # the scenario's own law need not be one that can be exported
        given = (folder / "attitude.c").read_text(encoding="utf-8", errors="replace")
        is_same = _without_tables(given) == _without_tables(flight_code_of(scenario).source)
    LOG.info("Flying the C in %s, build %s.", folder, header.build)
    if is_same:
        yield Simulation(scenario, stand_in=stand_in)
        return
    simulation = Simulation(_world_of(scenario, header), stand_in=stand_in)
    simulation.ending.notes.append(
        f"the code in {folder} is not what this scenario generates: its own laws and gains flew"
    )
    yield simulation


def _without_tables(source: str) -> list[str]:
    """The words of the code. The tables are left out, since they follow the run's duration."""
    return re.sub(r"TABLES\[\] = \{[^}]*", "", without_comments(source)).split()


def _check_fit(folder: Path, code: Interface, world: Interface) -> None:
    """The laws may differ from the scenario's, but not the period or the actuators."""
    fix = "fly it in a scenario that it fits, or generate it again from this one"
    if code.period != world.period:
        cause = f"its period is {code.period:g} s, and the scenario's is {world.period:g} s"
        raise InputError(f"{folder}: {cause}: {fix}")
    shapes = [
        {k: n for k, n in each.outputs.items() if k in Command._fields} for each in (code, world)
    ]
    if shapes[0] != shapes[1]:
        ours, theirs = (", ".join(f"{k}[{n}]" for k, n in s.items()) or "nothing" for s in shapes)
        cause = f"it commands {ours}, and the scenario's actuators take {theirs}"
        raise InputError(f"{folder}: {cause}: {fix}")


def _world_of(scenario: Scenario, header: Header) -> Scenario:
    """The scenario without its controller, and without the signals that the code does not give."""
    plan = replace(scenario.flight, controller=None)
    sections = {"controller": {"modes": {}, "steering": None}, "steering": {"steering": None}}
    for stage, channels in channels_of(plan).items():
        names = [signal_name(stage, column) for each in channels for column in each.columns]
        if names and names != header.signals[stage]:
            silent = getattr(plan.stages, stage)._replace(channels=())
            gone = sections.get(stage, {stage: None})
            plan = replace(plan, stages=plan.stages._replace(**{stage: silent}), **gone)  # type: ignore[arg-type]
    world = scenario.model_copy()
    vars(world).pop("layout", None)
    vars(world)["flight"] = plan
    try:
        world.gauges()
    except ValueError as error:
        raise InputError(
            f"expect: this flight code has other signals than the scenario's: {error}"
        ) from None
    return world
