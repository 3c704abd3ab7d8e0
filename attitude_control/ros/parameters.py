"""A node's settings as typed, described ROS parameters."""

import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import ValidationError
from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from attitude_control.errors import InputError
from attitude_control.ros.flat import constraints, fields, flatten, nest
from attitude_control.ros.parameter_files import (
    ROS_OWN,
    UNSET,
    from_elsewhere,
    is_slip,
    nearest,
    read_sections,
)
from attitude_control.settings.fields import Settings, problems, setting

S = TypeVar("S", bound=Settings)
UNLISTED = "scenario"  # it is on a topic, and `ros2 param load` cannot send a YAML document


def validated(model: type[S], flat: Mapping[str, Any]) -> S:
    """The settings that parameters stand for, or an error with each key and cause."""
    given = {name: None if _is_word(value, UNSET) else value for name, value in flat.items()}
    try:
        return model.model_validate(nest(given))
    except ValidationError as error:
        causes = (
            ": ".join(filter(None, [".".join(path), cause])) for path, cause in problems(error)
        )
        raise InputError("; ".join(causes)) from None
    except ValueError as error:
        raise InputError(str(error)) from None


def starting_settings(node: Node, model: type[S]) -> S:
    """From the parameters that a node was started with. Those of other nodes are passed over."""
    given = {
        name: parameter.value
        for name, parameter in node.get_parameters_by_prefix("").items()
        if not name.startswith(ROS_OWN)
    }
    for name in given:
        node.undeclare_parameter(name)  # for `declare` to describe
    required = {key for key, field in model.model_fields.items() if field.is_required()}
    if required - set(map(_head, given)):
        given = _saved_elsewhere(node) | given
    own = {name: value for name, value in given.items() if _head(name) in model.model_fields}
    for head in sorted(set(map(_head, given.keys() - own.keys()))):
        if meant := nearest(head, model.model_fields):
            group = {name: value for name, value in given.items() if _head(name) == head}
            mended = {meant + name.removeprefix(head): value for name, value in group.items()}
            question = f"did you mean '{next(iter(mended))}'?"
            if (head not in group or is_slip(head, meant)) and _fits(model, own | mended):
                raise InputError(f"{next(iter(group))}: unknown key: {question}")
            node.get_logger().warning(f"{next(iter(group))} is ignored: {question}")
    return validated(model, own)


def _saved_elsewhere(node: Node) -> dict[str, Any]:
    """What the node's parameters files have for a node of its name in another namespace."""
    values: dict[str, Any] = {}
    for path in (path for flag, path in pairwise(sys.argv) if flag == "--params-file"):
        for section in from_elsewhere(read_sections(Path(path)), node.get_fully_qualified_name()):
            node.get_logger().info(f"taking the parameters of {section.pattern} from {path}")
            values |= section.values
    return values


def _fits(model: type[Settings], flat: Mapping[str, Any]) -> bool:
    with suppress(InputError):
        return validated(model, flat) is not None
    return False


def _head(name: str) -> str:
    return name.partition(".")[0]


def _is_word(value: Any, *words: str) -> bool:
    return isinstance(value, str) and value in words


def differences(before: Settings, after: Settings) -> list[Any]:
    """The settings that have changed, as messages of parameters in SI."""
    old, new = flatten(before.plain()), flatten(after.plain())
    names = [name for name in old | new if old.get(name) != new.get(name)]
    return [Parameter(name, value=new.get(name)).to_parameter_msg() for name in names]


def declare(
    node: Node, settings: S, tunable: Callable[[str], bool], retune: Callable[[S], None]
) -> None:
    """Declare what is set, or can be. A change goes to `retune`, which may refuse it."""
    values = flatten(settings.plain())
    declared = dict(fields(settings))
    known = {name.rpartition(".")[0] for name in declared}
    free = (name for name in values if name not in declared and name.rpartition(".")[0] in known)
    declared |= dict.fromkeys(free, setting(None, "Passed to the user's law."))
    declared.pop(UNLISTED, None)
    for name, field in declared.items():
        within = [other for other in declared if other.startswith(name + ".")]
        # `ros2 param dump` cannot write a name that is both a value and a section.
        if not any(map(tunable, within)) if name in values else not within and tunable(name):
            descriptor = ParameterDescriptor(
                description=field.description or "",
                additional_constraints=constraints(field),
                read_only=not tunable(name),
                dynamic_typing=True,  # so that 10 is taken for 10.0, and "40 deg" for an angle
            )
            node.declare_parameter(name, values.get(name), descriptor, ignore_override=True)

    def on_set(parameters: list[Parameter]) -> SetParametersResult:
        changes = {p.name: p.value for p in parameters if not p.name.startswith(ROS_OWN)}
        parents = {name.rpartition(".")[0] for name in changes}  # empty sections until now
        kept = {name: value for name, value in values.items() if name not in parents}
        try:
            if changes:
                retune(validated(type(settings), kept | changes))
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        values.clear()
        values.update(kept | changes)
        return SetParametersResult(successful=True)

    node.add_on_set_parameters_callback(on_set)


def new_values(node: Node, parameters: Sequence[Parameter]) -> list[Parameter]:
    """Those that differ from the present ones. So a whole dump loads, read-only values and all."""
    changed = []
    for parameter in parameters:
        present = _listed(node.get_parameter_or(parameter.name).value)
        value = _as_meant(_listed(parameter.value), present)
        if value != present and not (_is_word(value, UNSET) and present is None):
            changed.append(parameter if value is None else Parameter(parameter.name, value=value))
    return changed


def _listed(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else value


def _as_meant(value: Any, present: Any) -> Any:
    """`ros2 param load` sends null as the word None, and 1e-05, alone or in a list, as text."""
    if isinstance(present, str) and present != UNSET:
        return value
    if _is_word(value, "None"):
        return UNSET
    with suppress(ValueError, TypeError, yaml.YAMLError):
        if isinstance(value, str) and not value.startswith("["):
            return float(value)
        if isinstance(value, str) or (isinstance(value, list) and isinstance(value[0], str)):
            return list(map(float, yaml.safe_load(value) if isinstance(value, str) else value))
    return value
