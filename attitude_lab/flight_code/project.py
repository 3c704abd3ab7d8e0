"""`codegen`: a scenario's flight software as a folder of C, with all that goes with it."""

import hashlib
import json
import math
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from attitude_control.compiler.c import text
from attitude_control.compiler.c.export import FlightCode, export
from attitude_control.compiler.c.interface import FORMAT
from attitude_control.compiler.c.program import filled
from attitude_control.compiler.c.source import ExportError
from attitude_control.errors import InputError, SettingError
from attitude_control.settings.units import TIME
from attitude_control.signals import Command
from attitude_lab.flight_code.vectors import record
from attitude_lab.scenario.catalog import Source, find
from attitude_lab.scenario.model import Scenario, load

TEMPLATES = Path(__file__).with_name("templates")
CHECKSUMS = "test/checksums.json"  # of the files as they were written, to tell which were edited
RECORDED_STEPS = (100, 400)  # the second is for a law that learns before it commands anything
LONGEST_HORIZON = 31 * 86400.0  # s; the field's table is then about 4 MB
READINGS = {
    "star_tracker": "attitude",
    "gyro": "rate",
    "magnetometer": "magnetic_field",
    "sun_sensor": "sun",
}


@dataclass(frozen=True)
class Generated:
    """What `codegen` wrote."""

    folder: Path
    build: str  # the hash by which a board is known
    files: tuple[Path, ...]
    tables: tuple[float, float] | None  # s, the times that they cover, if there are any
    table_bytes: int
    warnings: tuple[str, ...]


def codegen(
    scenario: Source,
    out: str | os.PathLike[str],
    overrides: Mapping[str, Any] | None = None,
    *,
    start: float | str = 0.0,
    horizon: float | str | None = None,
) -> Generated:
    """Write a scenario's flight software as C99, in the folder `out`.

    The tables of the orbit and the field begin at `start`, and last for `horizon` or else for the
    scenario's duration. Both are in seconds, or are texts such as `2 d`.

    Raises `InputError` for what cannot be exported, and rather than replace a file that was edited.
    """
    loaded, folder = load(scenario, overrides), Path(out)
    first, length = _seconds("start", start), _seconds("horizon", horizon or loaded.duration)
    if horizon is not None and not 0.0 < _seconds("horizon", horizon) <= LONGEST_HORIZON:
        raise InputError(
            "horizon: must be more than 0 and at most 31 d: load later tables in flight"
        )
    if key := _external(loaded):
        draft = find(scenario)
        raise _refusal(draft.document.place_of((key, "type"), draft.origin), key)
    is_own_span = first == 0.0 and horizon is None
    code = flight_code_of(loaded, None if is_own_span else (first, first + length))
    files = project_files(loaded, code, first)
    write_project(folder, files)
    covered = code.covered if math.isfinite(code.covered[1]) else None
    paths, size = tuple(folder / name for name in files), code.tables.nbytes * bool(covered)
    return Generated(folder, code.build, paths, covered, size, tuple(loaded.warnings()))


def flight_code_of(scenario: Scenario, span: tuple[float, float] | None = None) -> FlightCode:
    """The C of a scenario's flight software."""
    if key := _external(scenario):
        raise _refusal(scenario.name, key)
    if not (scenario.flight.is_commanded or scenario.flight.estimator):
        raise ExportError(scenario.name, "there is no flight software: add a `controller`")
    sensed = [READINGS[key] for key in scenario.sensor_keys]
    try:
        return export(scenario.flight, sensed, scenario.name, span)
    except SettingError as error:
        raise InputError(f"{error.key}: {error}") from None


def project_files(scenario: Scenario, code: FlightCode, start: float = 0.0) -> dict[str, bytes]:
    """Each file by its path within the project."""
    sizes = code.interface.outputs
    commands = sum(size for name, size in sizes.items() if name in Command._fields)
    for steps in RECORDED_STEPS:
        vectors = record(scenario, code, steps, start)
        if vectors.outputs[: steps // 2, :commands].any():
            break
    # The signals come last, and are left out: some are many, and none of them moves anything.
    checked = sum(size for name, size in sizes.items() if not name.endswith("_signals"))
    command, count = next(iter(sizes.items()))
    values = {
        "inputs": text.table("INPUTS", vectors.inputs.tolist()),
        "outputs": text.table("OUTPUTS", vectors.outputs[:, :checked].tolist()),
        "statuses": text.table("STATUSES", [vectors.statuses]),
        "tolerances": text.table("TOLERANCES", [vectors.tolerances(sizes)[:checked].tolist()]),
        "command": command,
        "count": count,
        "start": text.number(start),
        "format": FORMAT,
    }
    texts = {"attitude.h": code.header, "attitude.c": code.source}
    for path in sorted(TEMPLATES.rglob("*.*")):
        texts[path.relative_to(TEMPLATES).as_posix()] = filled(path, **values)
    files = {name: each.encode() for name, each in texts.items()}
    if math.isfinite(code.covered[1]):
        files["tables/tables.bin"] = code.tables.astype("<f8").tobytes()
    return files


def write_project(folder: Path, files: dict[str, bytes]) -> None:
    """Write the files. Those of an earlier export are replaced, unless they have been edited."""
    earlier: dict[str, str] = {}
    with suppress(OSError, ValueError, KeyError, TypeError):
        earlier = dict(json.loads((folder / CHECKSUMS).read_bytes())["files"])
    checksums = {name: _checksum(data) for name, data in files.items()}
    listing = json.dumps({"format": FORMAT, "files": checksums}, indent=2) + "\n"
    try:
        for name in (*files, *[CHECKSUMS] * (not earlier)):
            path, known = folder / name, (earlier.get(name), checksums.get(name))
            if os.path.lexists(path) and _checksum(path.read_bytes()) not in known:
                cause = "is not as `attitude codegen` wrote it, and is kept"
                raise InputError(f"{path}: {cause}: move it away, or choose another folder")
        for name, data in (files | {CHECKSUMS: listing.encode()}).items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(data)
    except OSError as error:
        raise InputError(
            f"{error.filename or folder}: cannot be written: {error.strerror}"
        ) from None


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _external(scenario: Scenario) -> str:
    """The key of a section that is a node of the user's own, if there is one."""
    sections = {"controller": scenario.controller, "power": scenario.power}
    return next((key for key, each in sections.items() if each and each.type == "external"), "")


def _refusal(place: str, key: str) -> ExportError:
    fix = (
        "write the law as a `@kernel`, under `type: python`"
        if key == "controller"
        else "choose another"
    )
    return ExportError(place, f"{key}.type: `external` is a ROS node of your own: {fix}")


def _seconds(name: str, given: Any) -> float:
    try:
        seconds = TIME.read(given)
        if not isinstance(seconds, float) or not 0.0 <= seconds <= 1e9:
            raise ValueError("expected one time from 0 to 1e9 s, such as `2 d`")
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
    return seconds
