"""Flies the shipped cases on all cores."""

import multiprocessing
import os
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from attitude_control.errors import InputError, suggestion
from attitude_lab.results.files import digest
from attitude_lab.scenario.catalog import Draft, runs, shipped
from attitude_lab.scenario.model import validate
from attitude_lab.simulation import Simulation

Outcome = dict[str, Any]


def select(prefix: str) -> list[Draft]:
    """The runs whose names start with the prefix; without one, those that cite a paper."""
    case = prefix.partition("/")[0]
    drafts = [draft for name in shipped() if name.startswith(case) for draft in runs(name)]
    if prefix:
        drafts = [draft for draft in drafts if draft.document["name"].startswith(prefix)]
    else:
        drafts = [draft for draft in drafts if "paper" in draft.document]
    if not drafts:
        families = dict.fromkeys(name.partition("-")[0] for name in shipped())
        raise InputError(f"no shipped case starts with '{prefix}': {suggestion(prefix, families)}")
    return drafts


def fly_case(draft: Draft) -> Outcome:
    """The outcome of one run."""
    scenario = validate(draft)
    simulation = Simulation(scenario)
    summary = digest(scenario, simulation.blocks(), simulation.ending)
    kept = ("name", "passed", "status", "reason", "expect")
    return {key: summary[key] for key in kept} | {"paper": scenario.paper}


def fly_cases(prefix: str, progress: Callable[[float], None]) -> list[Outcome]:
    """The outcomes in order, with `progress` told the share that is done."""
    drafts, outcomes = select(prefix), []
    workers = min(len(drafts), os.cpu_count() or 1)
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        for outcome in pool.map(fly_case, drafts):
            outcomes.append(outcome)
            progress(len(outcomes) / len(drafts))
    return outcomes
