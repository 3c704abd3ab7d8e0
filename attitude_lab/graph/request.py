"""From what a command line or a launch asks for, to the scenario and the options of the run."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from attitude_lab.graph.description import describe
from attitude_lab.graph.hardware import choose_hardware
from attitude_lab.graph.overrides import Given, Overrides, ParametersFile, as_changes
from attitude_lab.graph.preflight import clean_namespace
from attitude_lab.graph.specification import Options
from attitude_lab.scenario.catalog import Draft
from attitude_lab.scenario.model import Scenario, validate


class Request(NamedTuple):
    """All but the output folder."""

    draft: Draft
    options: Options  # without the namespace, the hardware and the nodes' own parameters
    namespace: str  # as it was given; if empty, a hardware file may name one
    hardware: str | None
    parameters: Sequence[Given | ParametersFile]  # the later ones win
    arguments: Sequence[Given]  # keys of the scenario, which win over all

    def resolve(self) -> tuple[Scenario, Options, list[str]]:
        """The scenario, the options, and what the user should know of how they came about."""
        scenario = validate(self.draft.overridden(as_changes(self.arguments)))
        options = self._fitted(scenario)
        overrides = Overrides(options.namespace, describe(scenario, options))
        for each in self.parameters:
            overrides.add(each) if isinstance(each, Given) else overrides.add_file(each)
        if overrides.given:
            scenario = overrides.apply(
                self.draft, self.arguments, lambda each: describe(each, self._fitted(each))
            )
            options = replace(self._fitted(scenario), parameters=overrides.own)
        return scenario, options, overrides.remarks

    def _fitted(self, scenario: Scenario) -> Options:
        options = self.options
        hardware = choose_hardware(
            self.hardware, scenario, self.namespace, options.arm, options.realtime
        )
        if hardware and options.composed:  # the drivers stay apart, to stop the motors if it dies
            hardware = hardware.model_copy(update={"share_process": True})
        namespace = hardware.namespace if hardware else clean_namespace(self.namespace)
        return replace(options, hardware=hardware, namespace=namespace)
