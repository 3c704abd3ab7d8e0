"""Flies a scenario, and keeps what the analysis needs of it."""

import math
from dataclasses import dataclass

import numpy as np

from attitude_control.kernel import Array
from attitude_lab.analysis.sizing.path import Spell
from attitude_lab.results.layout import TIME
from attitude_lab.results.summary import Ending, Summarizer
from attitude_lab.scenario.model import Scenario
from attitude_lab.simulation.run import Simulation

MOST_SAMPLES = 2_000_000  # of a longer run, every nth sample is kept


@dataclass(frozen=True)
class Flight:
    """The errors are rotation vectors, with one row for each time."""

    ending: Ending
    time: Array
    error: Array
    estimate_error: Array | None
    modes: list[Spell]


def fly(scenario: Scenario, summarizer: Summarizer | None = None) -> Flight:
    """The summarizer, if there is one, takes every row."""
    layout, simulation = scenario.layout, Simulation(scenario, disturbances=summarizer is not None)
    vectors = [
        name for name in ("error_vector", "estimate_error_vector") if name in layout.channels
    ]
    wanted = [
        TIME,
        *(i for name in vectors for i in range(len(layout.columns))[layout.select(name)[0]]),
    ]
    stride, done, names = math.ceil(scenario.steps / MOST_SAMPLES), 0, list(scenario.flight.modes)
    kept, mode, modes = [], -1.0, []
    for rows in simulation.blocks():
        if summarizer:
            summarizer.add(rows)
        kept.append(rows[-done % stride :: stride][:, wanted])
        done += len(rows)
        if names and len(rows):
            flown = rows[:, layout.columns.index("mode")]
            changes = np.flatnonzero(np.diff(flown, prepend=mode))
            modes += [(float(rows[i, TIME]), names[int(flown[i])]) for i in changes]
            mode = flown[-1]
    table = np.concatenate(kept)
    knowledge = table[:, 4:] if len(vectors) > 1 else None
    return Flight(simulation.ending, table[:, 0], table[:, 1:4], knowledge, modes)
