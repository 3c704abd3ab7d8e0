"""Flies the shipped cases on all cores."""

from typing import Any

from attitude_control.errors import InputError, suggestion
from attitude_lab.reproduce.across import Entry, compare, entries
from attitude_lab.results.files import digest
from attitude_lab.scenario.catalog import Draft, runs, shipped
from attitude_lab.scenario.model import validate
from attitude_lab.simulation.run import Simulation
from attitude_lab.studies.workers import Workers, cores
from attitude_lab.terminal import progress_bar

Outcome = dict[str, Any]


def case_of(outcome: Outcome) -> str:
    """The name of a run without its variant."""
    return str(outcome["name"]).partition("/")[0]


def select(prefix: str) -> list[Draft]:
    """The runs whose names start with the prefix; without one, those that cite a paper."""
    case = prefix.partition("/")[0]
    drafts = [draft for name in shipped() if name.startswith(case) for draft in runs(name)]
    if prefix:
        drafts = [draft for draft in drafts if draft.document["name"].startswith(prefix)]
    else:
        drafts = [draft for draft in drafts if draft.document.get("paper")]
    if not drafts:
        families = dict.fromkeys(name.partition("-")[0] for name in shipped())
        raise InputError(f"no shipped case starts with '{prefix}': {suggestion(prefix, families)}")
    return drafts


def fly_case(draft: Draft) -> tuple[Outcome, list[Entry]]:
    """The outcome of one run, and what it brings to the figures across its case."""
    scenario = validate(draft)
    simulation = Simulation(scenario)
    summary = digest(scenario, simulation.blocks(), simulation.ending)
    kept = ("name", "passed", "status", "reason", "expect")
    outcome: Outcome = {key: summary[key] for key in kept}
    outcome |= {"paper": scenario.paper, "across": {}}
    return outcome, entries(scenario, summary)


def fly_cases(prefix: str) -> list[Outcome]:
    """The outcomes, in order.

    A figure across variants is judged with the last of them, and only if the whole case is flown.
    """
    drafts, outcomes = select(prefix), []
    pools: dict[tuple[str, str], list[tuple[Outcome, Entry]]] = {}
    Simulation(validate(drafts[0]))  # compiles the loop once, for all the workers
    with Workers(min(len(drafts), cores())) as workers, progress_bar("reproduce", 1.0) as advance:
        for outcome, brought in workers.map(fly_case, drafts):
            outcomes.append(outcome)
            for entry in () if "/" in prefix else brought:
                pools.setdefault((case_of(outcome), entry.name), []).append((outcome, entry))
            advance(len(outcomes) / len(drafts))
    for (_, name), members in pools.items():
        last, verdict = members[-1][0], compare([entry for _, entry in members])
        last["across"][name] = verdict
        last["passed"] &= verdict["passed"] is not False
    return outcomes
