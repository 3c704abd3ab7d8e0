"""ROS parameters files, read without ROS, and the names in them that are misspelt."""

import re
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from attitude_control.errors import InputError

MARKER = "ros__parameters"
ROS_OWN = ("use_sim_time", "start_type_description_service", "qos_overrides.")
UNSET = "null"  # ROS reads YAML's null, which `ros2 param dump` writes, as this word


class NodeSection(NamedTuple):
    """The parameters that a file has for one node, or for a pattern of nodes."""

    pattern: str  # a full name, in which /* stands for one part and /** for any number
    values: dict[str, Any]  # by dotted name; None for one that is not set

    @property
    def node(self) -> str:
        """The name without its namespace; nothing if the section is for any node."""
        return self.pattern.rpartition("/")[2].strip("*")

    def matches(self, full_name: str) -> bool:
        """As ROS decides it."""
        wildcards = {"**": r"(/\w+)*", "*": r"/\w+"}
        parts = (wildcards.get(p) or f"/{re.escape(p)}" for p in self.pattern.split("/") if p)
        return bool(re.fullmatch("".join(parts), full_name))


def read_sections(path: Path) -> list[NodeSection]:
    """The sections of a file, in order."""
    try:
        loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
        document = yaml.load(path.read_text(encoding="utf-8-sig"), Loader=loader)
        sections = list(_sections(document, ""))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not YAML: {' '.join(str(error).split())}") from None
    if not sections:
        hint = f"put the parameters under a node's name or /**, and then under `{MARKER}`"
        raise InputError(f"{path}: is not a ROS parameters file: {hint}")
    return sections


def _sections(document: Any, pattern: str) -> Iterator[NodeSection]:
    for key, value in document.items() if isinstance(document, dict) else ():
        if key == MARKER and pattern:
            yield NodeSection(pattern, dict(_dotted(value, "")) if isinstance(value, dict) else {})
        else:
            yield from _sections(value, f"{pattern}/{str(key).strip('/')}".rstrip("/"))


def _dotted(values: Mapping[Any, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        if isinstance(value, dict) and value:
            yield from _dotted(value, f"{prefix}{key}.")
        elif not f"{prefix}{key}".startswith(ROS_OWN):
            yield f"{prefix}{key}", None if value == UNSET else value


def from_elsewhere(sections: Iterable[NodeSection], full_name: str) -> list[NodeSection]:
    """The sections for a node of this name in one other namespace, if there is none for its own."""
    named = [each for each in sections if each.node == full_name.rpartition("/")[2]]
    is_clear = len({each.pattern for each in named}) == 1
    return named if is_clear and not named[0].matches(full_name) else []


def nearest(word: str, known: Iterable[str]) -> str:
    """The known name that is much like this one, if any is."""
    return next(iter(get_close_matches(word.lower(), list(known), n=1, cutoff=0.8)), "")


def is_slip(word: str, meant: str) -> bool:
    """Whether a word can only be a misspelling, where `mode` or `timeout_s` may be another's."""
    is_plural = word.removesuffix("s") == meant.removesuffix("s")
    return len(word) > 5 and abs(len(word) - len(meant)) <= 1 and not is_plural
