"""ROS parameters as changes to a scenario.

They change the scenario, and not single nodes, so that the bag and the summary say what flew.
"""

import importlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from attitude_control.errors import InputError
from attitude_control.ros.flat import EMPTY_SPELLINGS, flatten, nest
from attitude_control.ros.parameter_files import from_elsewhere, is_slip, nearest, read_sections
from attitude_control.ros.timing import GraphSettings
from attitude_control.ros.topics import absolute
from attitude_lab.graph.specification import NodeSpec, members_of
from attitude_lab.scenario.catalog import Draft
from attitude_lab.scenario.document import Section, adopt
from attitude_lab.scenario.model import Scenario, validate

NUMBERS = {"duration", "period", "substeps", "seed", "command_delay"}
# Other nodes and launch files use such words as `name` and `description` for their own ends.
KEYS = Scenario.model_fields.keys() - {"format", "name", "description", "paper", "study"}
OF_HARDWARE = ("supervisor", "sensors", "driver", "bench")  # the hardware file sets these nodes
LAWS = ("estimator", "guidance", "power", "controller", "steering", "ipacs")


class Given(NamedTuple):
    """One value. None removes the key."""

    name: str
    value: Any
    place: str  # where it was given
    node: str = ""  # for which it was given; nothing if for all

    @property
    def head(self) -> str:
        """The first part of the name."""
        return self.name.partition(".")[0]


class ParametersFile(NamedTuple):
    """A file that is given to the stack alone may have been saved in another namespace."""

    path: Path
    is_ours: bool


def is_scenario_key(given: Given, remarks: list[str]) -> bool:
    """For a value that may be meant for others. A name that can only be misspelt is refused."""
    is_section = "." in given.name or isinstance(given.value, Mapping)
    fitting, where = KEYS - NUMBERS if is_section else NUMBERS, f"{given.place}: {given.name}"
    if given.head in fitting:
        return True
    if given.head in KEYS:
        remarks.append(f"{where} is ignored, since a scenario's `{given.head}` has another form")
    elif meant := nearest(given.head, fitting):
        if is_slip(given.head, meant):
            raise InputError(f"{where}: unknown key: did you mean '{meant}'?")
        remarks.append(f"{where} is ignored: did you mean '{meant}'?")
    return False


def as_changes(values: Iterable[Given]) -> Section:
    """In the form of `--set` options."""
    changes = Section()
    for name, value, place, _ in values:
        changes.pop(name, None)
        changes.put(name, adopt({} if value in EMPTY_SPELLINGS else value, place), place)
    return changes


class Overrides:
    """Collects parameters, of which the later win. `remarks` says what was done with them."""

    def __init__(self, namespace: str, nodes: Iterable[NodeSpec]) -> None:
        self._namespace = namespace
        self._names = [absolute(node.name, namespace) for node in members_of(nodes)]
        self.given: list[Given] = []
        self.remarks: list[str] = []
        self.own: dict[str, dict[str, Any]] = {}  # by node: parameters that are not the scenario's

    def add(self, given: Given) -> None:
        """Take a value if it is the stack's."""
        if given.value is not None and (given.node or is_scenario_key(given, self.remarks)):
            self.given.append(given)

    def add_file(self, file: ParametersFile) -> None:
        """Take the sections that are for the run's nodes."""
        sections = read_sections(file.path)
        used = [each for each in sections if any(map(each.matches, self._names))]
        for name in self._names:
            for section in from_elsewhere(sections, name):
                how = f"is taken for {name}" if file.is_ours else f"is not {name}, and is ignored"
                self.remarks.append(f"{file.path}: {section.pattern} {how}")
                used += [section] * file.is_ours
        absent = {absolute(law, self._namespace) for law in LAWS}.difference(self._names)
        for section in sections:
            if section.node and any(map(section.matches, absent)):
                self.remarks.append(f"{file.path}: the run has no node {section.pattern}")
        if file.is_ours and not used:
            self.remarks.append(f"{file.path}: has nothing for {', '.join(self._names)}")
        for section in used:
            for name, value in section.values.items():
                self.add(Given(name, value, str(file.path), section.node))

    def apply(
        self,
        draft: Draft,
        arguments: Sequence[Given],
        describe: Callable[[Scenario], list[NodeSpec]],
    ) -> Scenario:
        """The scenario with the parameters, and then the arguments.

        A node's dump repeats every value, also those that the scenario derives or writes in another
        form. So of one node's values, only those that it would not have anyway are changes. They
        are compared again after each change, since one gain may move the defaults of others.
        """
        taken = [each for each in self.given if not each.node]
        named = [each for each in self.given if each.node]
        scenario = validate(draft.overridden(as_changes([*taken, *arguments])))
        while True:
            nodes = members_of(describe(scenario))
            found = (each for node in nodes for each in self._differing(node, named))
            if not (fresh := [each for each in found if each not in taken]):
                break
            taken = sorted([*taken, *fresh], key=self._precedence)
            scenario = validate(draft.overridden(as_changes([*taken, *arguments])))
        beaten = {each.name for each in arguments}
        names = (each.name for each in taken if each.value is not None and each.name not in beaten)
        if changed := dict.fromkeys(names):
            self.remarks.append(f"set from ROS parameters: {', '.join(changed)}")
        return scenario

    def _precedence(self, given: Given) -> int:
        return -1 if given.value is None else self.given.index(given)

    def _differing(self, node: NodeSpec, named: Sequence[Given]) -> Iterator[Given]:
        """A node's keys of the scenario. The rest go to the node, unless the run sets them."""
        own = [each for each in named if each.node == node.name]
        usual = _parameters(node) if own else {}
        retyped = tuple(
            each.name.removesuffix("type")
            for each in own
            if each.name.endswith(".type") and usual.get(each.name, each.value) != each.value
        )
        for given in (g for g in own if g.name.startswith(retyped) or _differs(g, usual)):
            if given.head in KEYS and node.executable not in OF_HARDWARE:
                section = given.name.removesuffix("type")
                if section in retyped and sum(each.name.startswith(section) for each in own) > 1:
                    yield given._replace(name=section[:-1], value=None)  # the old type's keys go
                yield given
            elif given.head in {*node.settings, *GraphSettings.model_fields}:
                remark = f"{given.place}: {given.name} of {node.name} is ignored: the run sets it"
                self.remarks += [remark] * (remark not in self.remarks)
            else:
                is_scenario_key(given, [])  # which refuses a slip before anything starts
                self.own.setdefault(node.name, {})[given.name] = given.value


def _differs(given: Given, usual: Mapping[str, Any]) -> bool:
    if given.value in EMPTY_SPELLINGS:
        return not any(f"{name}.".startswith(f"{given.name}.") for name in usual)
    return bool(usual.get(given.name) != given.value)


def _parameters(node: NodeSpec) -> dict[str, Any]:
    """All that `ros2 param dump` would give of a node that was started so."""
    model = importlib.import_module(node.module).main.__self__.model
    return flatten(model.model_validate(nest(flatten(node.settings))).plain())
