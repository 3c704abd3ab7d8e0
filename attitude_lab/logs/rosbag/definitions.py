"""The message definitions that a bag carries, from the installed ROS packages."""

import importlib
import json
import re
from pathlib import Path

from attitude_control.ros.topics import LATCHED, TYPES, absolute
from attitude_lab.logs.rosbag.writer import Topic


def describe(topic: str, namespace: str) -> Topic:
    """One of the stack's topics, with its definition and those that it uses."""
    types = [TYPES[topic]]
    parts: list[str] = []
    for name in types:
        package, _, message = name.split("/")
        text = _share_file(name, ".msg").read_text(encoding="utf-8")
        parts.append(text if not parts else f"{'=' * 80}\nMSG: {package}/{message}\n{text}")
        for other, used in re.findall(r"^\s*(?:(\w+)/)?([A-Z]\w*)\S*\s+\w", text, re.MULTILINE):
            if (full := f"{other or package}/msg/{used}") not in types:
                types.append(full)
    hashes = json.loads(_share_file(types[0], ".json").read_text(encoding="utf-8"))["type_hashes"]
    own = next(each["hash_string"] for each in hashes if each["type_name"] == types[0])
    return Topic(absolute(topic, namespace), types[0], "\n".join(parts), own, topic in LATCHED)


def _share_file(type_name: str, suffix: str) -> Path:
    """A file in `share/` of the prefix that holds the type's Python package."""
    module = importlib.import_module(type_name.partition("/")[0])
    for prefix in Path(str(module.__file__)).parents:
        if (path := prefix / "share" / f"{type_name}{suffix}").exists():
            return path
    raise FileNotFoundError(f"share/{type_name}{suffix} is not installed beside {module.__file__}")
