"""Lists all that is public. `python test/release/surface.py` adds what is new to public.txt."""

import ast
import importlib
import inspect
import re
from collections import defaultdict
from pathlib import Path

import attitude_lab
from attitude_control.ros.topics import TYPES
from attitude_control.settings.attitude import Attitude
from attitude_control.settings.fields import Settings
from attitude_lab.cli.arguments import parser
from attitude_lab.docgen.shapes import shape_of
from attitude_lab.graph.hardware import Hardware
from attitude_lab.scenario.model import Scenario

ROOT = Path(__file__).resolve().parents[2]
LISTED = Path(__file__).with_name("public.txt")
# Beside `attitude_lab`, what the manual tells a user's own law or driver to import.
EXTENSIONS = {
    "attitude_control.kernel": "kernel",
    "attitude_control.math.tracking": "tracking_error TrackingError",
    "attitude_control.math.vector": "Vec3 cross dot load norm store",
    "attitude_control.math.matrix": "Mat3",
    "attitude_control.math.quaternion": "Quat rotate unrotate",
    "attitude_control.signals": "Observation Reference Joints Command",
    "attitude_control.drivers.base": "DeviceError Driver Reading",
    "attitude_control.errors": "SettingError",
    "attitude_control.settings": "setting",
}


def python_names():
    for module, names in {"attitude_lab": " ".join(attitude_lab.__all__), **EXTENSIONS}.items():
        for name in names.split():
            yield f"python {module}", name
            member = getattr(importlib.import_module(module), name)
            if not (isinstance(member, type) and issubclass(member, Exception | Settings)):
                for place, argument in enumerate(inspect.signature(member).parameters):
                    yield f"arguments of {name}", f"{place}={argument}"


def commands():
    for name, command in parser()._subparsers._group_actions[0].choices.items():
        for action in command._actions:
            yield f"command {name}", (action.option_strings or [action.dest])[-1]


def keys(model, path):
    for key, field in model.model_fields.items():
        shape = shape_of(field)
        inner = f"{path}.{key}" + ".NAME" * shape.named
        yield from ((path, each) for each in (key, *(f"{key}={word}" for word in shape.words)))
        if shape.section and shape.section is not Attitude:
            yield from keys(shape.section, inner)
        for name, component in shape.components.items():
            yield from keys(component, f"{inner}[{name}]")


def interfaces():
    yield from (("topics", f"{topic}={kind}") for topic, kind in TYPES.items())
    yield from (("nodes", path.stem) for path in ROOT.glob("*/nodes/[!_]*.py"))
    for path in (*ROOT.glob("msg/*.msg"), *ROOT.glob("action/*.action")):
        for kind, name in re.findall(
            r"^([\w/\[\]]+) +(\w+)", path.read_text("utf-8"), re.MULTILINE
        ):
            yield f"fields of {path.name}", f"{name}={kind}"


def launch_arguments():
    """From the sources, since `launch` may not be installed."""
    files = list(ROOT.glob("launch/*.launch.py"))
    yield from (("launch files", path.name) for path in files)
    for path in (*files, ROOT / "attitude_lab/graph/launching.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if type(node) is ast.Dict and all(
                type(v) in (ast.Tuple, ast.Name) for v in node.values
            ):
                yield from ((f"arguments in {path.name}", key.value) for key in node.keys if key)


def today():
    """Pairs of a heading and a name."""
    files = (*keys(Scenario, "scenario"), *keys(Attitude, "attitude"), *keys(Hardware, "hardware"))
    return {*python_names(), *commands(), *files, *interfaces(), *launch_arguments()}


def listed():
    lines = (line.split(": ") for line in LISTED.read_text("utf-8").splitlines())
    return {(heading, name) for heading, names in lines for name in names.split()}


if __name__ == "__main__":
    grouped = defaultdict(list)
    for heading, name in sorted(today() | listed()):
        grouped[heading].append(name)
    LISTED.write_text("".join(f"{h}: {' '.join(n)}\n" for h, n in grouped.items()), "utf-8")
