"""Parameters that were set while a run went on."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from attitude_control.ros.flat import flatten, nest


class ParameterChange(NamedTuple):
    """One new value, in SI. None stands for a key that is not set."""

    time: float  # of the first sample that flew with it
    node: str
    name: str  # the parameter's, which is also the scenario's dotted key
    old: Any
    new: Any


def with_changes(sections: Mapping[str, Any], changes: Iterable[ParameterChange]) -> dict[str, Any]:
    """Plain settings, such as a scenario's, with the changes made in order."""
    values = {change.name: change.new for change in changes}
    touched = {name.partition(".")[0] for name in values}
    before = flatten({key: sections[key] for key in touched if sections.get(key)})
    return {**sections, **nest(before | values)}


def change_lines(summary: Mapping[str, Any]) -> list[str]:
    """One sentence for each change that a summary lists."""
    return [
        f"{each['name']} was changed from {_shown(each['old'])} to {_shown(each['new'])} "
        f"at t = {each['time']:g} s"
        for each in summary.get("parameter_changes", ())
    ]


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_shown, value))}]"
    if value is None:
        return "its default"
    return f"{value:.6g}" if isinstance(value, float) else str(value)
