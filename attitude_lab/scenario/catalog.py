"""Finds a scenario by name or path, and applies `extends`, `variants` and overrides to it."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from attitude_control.errors import InputError, suggestion
from attitude_lab.resources import config_dir
from attitude_lab.scenario.document import MOST_DEPTH, Section, adopt, parse, read_document

Source = str | os.PathLike[str] | Mapping[str, Any]
NOT_INHERITED = ("name", "description", "paper", "expect")


@dataclass(frozen=True)
class Draft:
    """One run's settings before validation."""

    document: Section
    origin: str  # where to point when no key is to blame

    def overridden(self, changes: Section) -> "Draft":
        """With the value at each dotted path replaced. An empty value removes the key."""
        document = self.document
        for path, value in changes.items():
            document = _replaced(document, path, value, changes.places[path])
        return replace(self, document=document)


@cache
def shipped() -> dict[str, Path]:
    """The files of the shipped scenarios, by name."""
    files = (config_dir() / "scenarios").rglob("*.yaml")
    return {path.stem: path for path in sorted(files, key=lambda path: path.stem)}


def overrides(assignments: list[str]) -> Section:
    """The changes that `--set KEY=VALUE` options ask for."""
    changes = Section()
    for assignment in assignments:
        path, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals or not path:
            raise InputError(f"--set {assignment}: write KEY=VALUE, such as controller.kp=0.5")
        changes.pop(path, None)
        changes.put(path, parse(text, f"--set {path}"), "--set")
    return changes


def find(source: Source, depth: int = 0) -> Draft:
    """The run that a name, a path or a mapping stands for: the first, where it has variants."""
    return next(runs(source, depth))


def runs(source: Source, depth: int = 0) -> Iterator[Draft]:
    """Every run of a scenario, or those that `case/variant` names."""
    if isinstance(source, Mapping):
        document, path, wanted = adopt(source, "scenario"), None, ""
    else:
        path, wanted = locate(os.fspath(source))
        document = read_document(path)
    variants = dict(_variants(document))
    chosen = [wanted] if wanted in variants else [v for v in variants if v.startswith(wanted)]
    if not chosen:
        hint = suggestion(wanted, variants) if any(variants) else "this scenario has no variants"
        raise InputError(f"{path}: no variant '{wanted}': {hint}")
    for variant in chosen:
        yield _assemble(variants[variant], variant, path, depth)


def locate(name: str) -> tuple[Path, str]:
    """The file of a shipped name or a path, and the variant that follows it, if any."""
    case, _, variant = name.rpartition("/")
    for stem, wanted in ((name, ""), (case, variant)):
        path = Path(os.path.expanduser(stem))
        if os.path.exists(path) and not path.is_dir():
            return path, wanted
        if stem in shipped():
            return shipped()[stem], wanted
    if Path(name).suffix or os.path.exists(name):
        raise InputError(f"{name}: no such file: check the path")
    hint = suggestion(name, shipped())
    listing = hint if hint.endswith("?") else "`attitude list` names them"
    raise InputError(f"{name}: neither a file nor a shipped scenario: {listing}")


def _variants(layer: Section) -> Iterator[tuple[str, list[Section]]]:
    """The name of each run, with its layers of changes from the outermost in."""
    nested = layer.get("variants")
    if not nested:
        yield "", [layer]
        return
    if not isinstance(nested, Section) or not all(
        isinstance(v, Section | None) for v in nested.values()
    ):
        cause = "expected a mapping from each variant's name to the keys that it changes"
        raise InputError(f"{layer.places['variants']}: variants: {cause}")
    for name, changes in nested.items():
        for inner, layers in _variants(changes or Section()):
            yield "-".join(filter(None, [name, inner])), [layer, *layers]


def _assemble(layers: list[Section], variant: str, path: Path | None, depth: int) -> Draft:
    origin = f"{path}:1" if path else "scenario"
    parents = [layer for layer in layers if layer.get("extends")]
    document = _inherited(parents[-1], path, depth) if parents else Section()
    for layer in layers:
        for key, value in layer.items():
            if key not in ("variants", "extends"):
                document = _replaced(document, key, value, layer.places[key])
    name = document.get("name")
    if name is None:
        name = path.stem if path else "scenario"
    document.put(
        "name", f"{name}/{variant}" if variant else name, document.places.get("name", origin)
    )
    return Draft(document, origin)


def _inherited(layer: Section, path: Path | None, depth: int) -> Section:
    place, parent = layer.places["extends"], str(layer["extends"])
    if depth > MOST_DEPTH:
        raise InputError(f"{place}: extends: the scenarios extend each other in a circle")
    if path and parent.partition("/")[0] not in shipped():
        parent = str(path.parent / parent)
    try:
        locate(parent)
    except InputError as error:
        raise InputError(f"{place}: extends: {error}") from None
    document = find(parent, depth + 1).document.duplicate()
    for key in NOT_INHERITED:
        document.pop(key, None)
    return document


def _replaced(document: Section, path: str, value: Any, place: str) -> Section:
    if path.count(".") > MOST_DEPTH:
        raise InputError(f"{place}: {path:.40}: nested deeper than {MOST_DEPTH}")
    document = section = document.duplicate()
    *parents, last = path.split(".")
    for key in parents:
        inner = section.get(key)
        if inner is not None and not isinstance(inner, Section):
            raise InputError(f"{place}: {path}: `{key}` has no keys under it: set it as a whole")
        section.put(key, inner.duplicate() if inner else Section(), section.places.get(key, place))
        section = section[key]
    if value is None and last in section:
        del section[last]
    else:
        section.put(last, value, place)
    return document
