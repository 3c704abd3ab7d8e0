"""A node's settings as typed, described ROS parameters."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from pydantic import ValidationError
from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from attitude_control.errors import InputError
from attitude_control.ros.flat import constraints, fields, flatten, nest
from attitude_control.settings.fields import Settings, problems, setting

S = TypeVar("S", bound=Settings)
ROS_OWN = ("use_sim_time", "start_type_description_service", "qos_overrides.")


def validated(model: type[S], flat: Mapping[str, Any]) -> S:
    """The settings that parameters stand for, or an error with each key and cause."""
    try:
        return model.model_validate(nest(flat))
    except ValidationError as error:
        causes = (
            ": ".join(filter(None, [".".join(path), cause])) for path, cause in problems(error)
        )
        raise InputError("; ".join(causes)) from None
    except ValueError as error:
        raise InputError(str(error)) from None


def take_given(node: Node) -> dict[str, Any]:
    """The parameters that a node was started with, undeclared for `declare` to describe."""
    given = {
        name: parameter.value
        for name, parameter in node.get_parameters_by_prefix("").items()
        if not name.startswith(ROS_OWN)
    }
    for name in given:
        node.undeclare_parameter(name)
    return given


def differences(before: Settings, after: Settings) -> list[Any]:
    """The settings that have changed, as messages of parameters in SI."""
    old, new = flatten(before.plain()), flatten(after.plain())
    names = [name for name in old | new if old.get(name) != new.get(name)]
    return [Parameter(name, value=new.get(name)).to_parameter_msg() for name in names]


def declare(
    node: Node, settings: S, tunable: Callable[[str], bool], retune: Callable[[S], None]
) -> None:
    """Declare every setting. A change to a tunable one goes to `retune`, which may refuse it."""
    values = flatten(settings.plain())
    declared = dict(fields(settings))
    known = {name.rpartition(".")[0] for name in declared}
    free = (name for name in values if name not in declared and name.rpartition(".")[0] in known)
    declared |= dict.fromkeys(free, setting(None, "Passed to the user's law."))
    for name, field in declared.items():
        if name in values or not any(other.startswith(name + ".") for other in declared):
            descriptor = ParameterDescriptor(
                description=field.description or "",
                additional_constraints=constraints(field),
                read_only=not tunable(name),
                dynamic_typing=True,  # so that 10 is taken for 10.0, and "40 deg" for an angle
            )
            node.declare_parameter(name, values.get(name), descriptor, ignore_override=True)

    def on_set(parameters: list[Parameter]) -> SetParametersResult:
        changes = {p.name: p.value for p in parameters if not p.name.startswith(ROS_OWN)}
        try:
            if changes:
                retune(validated(type(settings), values | changes))
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        values.update(changes)
        return SetParametersResult(successful=True)

    node.add_on_set_parameters_callback(on_set)
