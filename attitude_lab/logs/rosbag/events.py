"""What the nodes of a run said beside their samples: new parameters, and warnings."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from attitude_control.ros.flat import flatten, is_fixed
from attitude_control.ros.messages import Message, nanoseconds
from attitude_lab.results.changes import ParameterChange

# The field of rcl_interfaces/ParameterValue that holds a value, by the number of its type.
FIELDS = {1: "bool_value", 2: "integer_value", 3: "double_value", 4: "string_value"}
LISTS = {6: "bool", 7: "integer", 8: "double", 9: "string"}


def parameter_changes(
    events: Iterable[Message], origin: int, sections: Mapping[str, Any]
) -> Iterator[ParameterChange]:
    """From the topic `parameter_changes`. `sections` are the settings with which the run began."""
    values = flatten(sections)
    for event in sorted(events, key=lambda event: nanoseconds(event.stamp)):
        time = (nanoseconds(event.stamp) - origin) / 1e9
        for parameter in event.changed_parameters:
            name, new = parameter.name, _value(parameter.value)
            if not is_fixed(name):  # anyone may have written a bag, and it must not bring in code
                node = event.node.rpartition("/")[2]
                yield ParameterChange(time, node, name, values.get(name), new)
                values[name] = new


def _value(value: Message) -> Any:
    if value.type in LISTS:
        items = getattr(value, f"{LISTS[value.type]}_array_value")
        return items.tolist() if hasattr(items, "tolist") else list(items)
    return getattr(value, FIELDS[value.type]) if value.type in FIELDS else None


def node_warnings(diagnostics: Iterable[Message], namespace: str) -> list[str]:
    """From `/diagnostics`, on which each node's last report repeats all of its warnings."""
    last: dict[str, list[Message]] = {}
    for message in diagnostics:
        for status in message.status:
            if (status.name.rpartition("/")[0] or "/") == namespace:
                last[status.name] = status.values
    warnings = (each.value for values in last.values() for each in values if each.key == "warning")
    return list(dict.fromkeys(warnings))
