"""Reads YAML into plain data that remembers where each key stood.

The tree is built from the parser's events, so that size and depth are refused before they cost
anything, no tag builds an object, and `1e-3` is a number as in YAML 1.2.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from attitude_control.errors import InputError
from attitude_control.settings.text import read_text
from attitude_lab.scenario.objects import as_plain

MOST_DEPTH = 32
MOST_NODES = 100_000
TOO_DEEP = f"nested deeper than {MOST_DEPTH} levels: flatten it"

_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_WHOLE = re.compile(r"[-+]?(0|[1-9][0-9]{0,18})")
_DECIMAL = re.compile(r"[-+]?([0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))([eE][-+]?[0-9]+)?")
_PLAIN_TAGS = {
    f"tag:yaml.org,2002:{n}" for n in ("str", "int", "float", "bool", "null", "seq", "map")
}
_LIST_WITH_UNIT = re.compile(
    r"(^|: +)(\[[^#:{}\"'\n]*\] *[^\s#,\]}\"'][^#,}\"'\n]*?)(?= *([#,}]|$))", re.M
)


class Section(dict[str, Any]):
    """A mapping with the place of each key, such as `sat.yaml:7`."""

    def __init__(self) -> None:
        super().__init__()
        self.places: dict[str, str] = {}

    def put(self, key: str, value: Any, place: str) -> None:
        """Set a key and its place."""
        self[key], self.places[key] = value, place

    def duplicate(self) -> "Section":
        """A shallow copy."""
        copy = Section()
        copy.update(self)
        copy.places.update(self.places)
        return copy

    def place_of(self, path: Sequence[str], fallback: str) -> str:
        """The place of the deepest key on a path that exists."""
        section: Any = self
        for key in path:
            if not isinstance(section, Section) or key not in section:
                break
            fallback, section = section.places[key], section[key]
        return fallback


def read_document(path: Path, example: str = "duration: 60 s") -> Section:
    """The mapping in a YAML or JSON file."""
    document = parse(read_text(path), str(path), path.absolute().parent)
    if not isinstance(document, Section):
        raise InputError(f"{path}:1: expected keys and values, such as `{example}`")
    return document


def parse(text: str, source: str, folder: Path | None = None) -> Any:
    """The value of a text. A `folder` marks it as a file: it has lines, and paths start there."""
    text = text.replace("\xa0", " ")
    if text.lstrip().startswith("{"):
        text = text.replace("\t", " ")
    text = re.sub(r"(?<=\S)[ \t]*\t|(?m:^)[ \t]*\t[ \t]*(?=#|\n|\Z)", " ", text)
    try:
        return _Builder(source, folder).document(text)
    except yaml.YAMLError:
        # `[1, 2, 3] deg/s` is not YAML without quotes, but its meaning is plain.
        text = _LIST_WITH_UNIT.sub(r'\1"\2"', text)
    builder = _Builder(source, folder)
    try:
        return builder.document(text)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        if "nesting" in str(error.problem):  # the parser has looked further ahead than we have
            raise InputError(f"{builder.place(line)}: {TOO_DEEP}") from None
        tabbed = "\t" in "".join(text.split("\n")[line : line + 1])
        hint = (
            "indent with spaces, not tabs" if tabbed else "check indentation, colons and brackets"
        )
        raise InputError(f"{builder.place(line)}: not YAML, {error.problem}: {hint}") from None
    except yaml.YAMLError:
        raise InputError(f"{source}: holds a control character: remove it") from None


def adopt(value: Any, place: str, depth: int = 0) -> Any:
    """Python data as a document, with one place for all of it."""
    if depth > MOST_DEPTH:
        raise InputError(f"{place}: {TOO_DEEP}")
    if value is None or type(value) in (float, int, str, bool):
        return value
    if type(value) is not list:
        value = as_plain(value)
    if isinstance(value, list | tuple):
        return [adopt(item, place, depth + 1) for item in value]
    if not isinstance(value, Mapping):
        return value
    section = Section()
    for key, item in value.items():
        section.put(str(key), adopt(item, place, depth + 1), place)
    return section


def as_yaml(value: Any) -> str:
    """Plain data or a document as YAML text."""

    class Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
        def ignore_aliases(self, data: Any) -> bool:
            return True

    Dumper.add_representer(Section, Dumper.represent_dict)
    Dumper.add_representer(str, _represent_text)
    options: dict[str, Any] = {"sort_keys": False, "allow_unicode": True, "width": 100}
    return str(yaml.dump(value, Dumper=Dumper, default_flow_style=None, **options))


def _represent_text(dumper: yaml.SafeDumper, text: str) -> yaml.ScalarNode:
    looks_typed = _DECIMAL.fullmatch(text) or text.lower() in _WORDS
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, "'" if looks_typed else None)


class _Builder:
    def __init__(self, source: str, folder: Path | None) -> None:
        self.source, self.folder = source, folder
        self.events: Iterator[Any] = iter(())
        self.anchors: dict[str, tuple[Any, int, int]] = {}  # value, nodes, height
        self.nodes = self.deepest = 0

    def place(self, line: int) -> str:
        return f"{self.source}:{line + 1}" if self.folder else self.source

    def refuse(self, event: Any, cause: str) -> InputError:
        return InputError(f"{self.place(event.start_mark.line)}: {cause}")

    def document(self, text: str) -> Any:
        self.events = yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        found = None
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                value = self.node(next(self.events), 1)
                if found is not None and value is not None:
                    raise self.refuse(
                        event, "a second document starts here: a file may hold only one"
                    )
                found = found if value is None else value
        return found

    def count(self, event: Any, nodes: int, depth: int) -> None:
        self.nodes += nodes
        self.deepest = max(self.deepest, depth)
        if depth > MOST_DEPTH:
            raise self.refuse(event, TOO_DEEP)
        if self.nodes > MOST_NODES:
            raise self.refuse(
                event, f"expands past {MOST_NODES:,} values: use fewer values or aliases"
            )

    def node(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.refuse(
                    event, f"*{event.anchor} refers to no complete &{event.anchor} above it"
                )
            value, nodes, height = self.anchors[str(event.anchor)]
            self.count(event, nodes, depth + height)
            return value
        if event.tag is not None and event.tag not in _PLAIN_TAGS:
            raise self.refuse(event, f"the tag {event.tag} is not allowed: write a plain value")
        before, outer_deepest, self.deepest = self.nodes, self.deepest, depth
        self.count(event, 1, depth)
        if isinstance(event, yaml.MappingStartEvent):
            value = self.mapping(depth)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self.node(item, depth + 1) for item in self.until(yaml.SequenceEndEvent)]
        else:
            value = event.value if event.style else _scalar(event.value)
        if event.anchor:
            self.anchors[event.anchor] = (value, self.nodes - before, self.deepest - depth)
        self.deepest = max(self.deepest, outer_deepest)
        return value

    def until(self, end: type) -> Iterator[Any]:
        while not isinstance(event := next(self.events), end):
            yield event

    def mapping(self, depth: int) -> Section:
        section = Section()
        for event in self.until(yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self.refuse(event, "a key must be a word")
            line = event.start_mark.line if event.start_mark else 0
            key, value = event.value, self.node(next(self.events), depth + 1)
            if key in section:
                first = section.places[key]
                raise self.refuse(event, f"{key}: repeated key, first given at {first}: keep one")
            if key == "file" and isinstance(value, str) and self.folder:
                value = str(self.folder / Path(value).expanduser())
            section.put(key, value, self.place(line))
        if isinstance(section.get("<<"), Section):
            merged = section.pop("<<")
            for key in [key for key in merged if key not in section]:
                section.put(key, merged[key], merged.places[key])
        return section


def _scalar(text: str) -> Any:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _WHOLE.fullmatch(text):
        return int(text)
    return float(text) if _DECIMAL.fullmatch(text) else text
