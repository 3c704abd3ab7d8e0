"""Reads an STK attitude file (.a)."""

import math
from collections.abc import Callable
from pathlib import Path

import numpy as np

from attitude_control.errors import InputError
from attitude_control.kernel import Array
from attitude_control.settings.text import read_blocks
from attitude_lab.logs import rotations
from attitude_lab.logs.aem import last_numbers
from attitude_lab.logs.cleaning import RawSeries, Rows
from attitude_lab.logs.times import Clock

# The numbers after the time, for each keyword that can follow `AttitudeTime`.
WIDTHS = {
    "Quaternions": 4,
    "QuatScalarFirst": 4,
    "QuatAngVels": 7,
    "EulerAngles": 3,
    "EulerAnglesAndRates": 6,
    "YPRAngles": 3,
    "YPRAnglesAndRates": 6,
    "DCM": 9,
    "DCMAngVels": 12,
}
ELAPSED = {"epsec": "s", "epmin": "min", "ephr": "h", "epday": "d"}
DATED = {
    "utcg": "UTC",
    "iso-ymd": "UTC",
    "iso-yd": "UTC",
    "taig": "TAI",
    "gpsg": "GPS",
    "tdtg": "TT",
}


def read_stk(
    path: Path, notes: list[str], progress: Callable[[float], None]
) -> dict[str, RawSeries]:
    """The attitude, and the rate if the file has it."""
    keys: dict[str, str] = {}
    times, numbers = Rows(path), Rows(path)
    kind, number, clock, has_ended = "", 0, None, False
    for text, share in read_blocks(path):
        rows = []
        for line in text.removesuffix("\n").split("\n"):
            number, words = number + 1, line.split()
            if not words or words[0][0] == "#" or has_ended:
                continue
            if kind and words[0].upper() == "END":
                has_ended = True
            elif kind:
                rows.append((number, words))
            elif words[0].lower().startswith("attitudetime"):
                kind = _kind(f"{path}:{number}", words[0])
            else:
                keys[words[0].lower()] = " ".join(words[1:])
        if rows and not has_ended and not text.endswith("\n"):
            rows.pop()
            notes.append(f"{path.name} is cut short: its last row, which may be broken, is dropped")
        if rows:
            skip = 4 if keys.get("timeformat", "").lower().endswith("g") else 1  # 1 Jun 2002 12:00
            numbers.add(last_numbers(path, rows, WIDTHS[kind], skip))
            cells = [" ".join(words[:skip]) for _, words in rows]
            clock = clock or _clock(path, keys, cells)
            times.add(clock.read(cells))
        progress(share)
    if clock is None:
        raise InputError(f"{path}: holds no attitudes: expected rows under AttitudeTimeQuaternions")
    stated = keys.get("numberofattitudepoints", "")
    if stated.isdigit() and int(stated) != times.count:
        notes.append(f"{path.name} announces {stated} points, but has {times.count}: all are read")
    if "coordinateaxes" not in keys:
        notes.append("CoordinateAxes is missing, and STK's default is taken, which is inertial")
    seconds, origin = times.whole(), clock.origin
    try:
        if origin is None and "scenarioepoch" in keys:
            epoch = Clock([keys["scenarioepoch"]])
            seconds, origin = seconds + epoch.read([keys["scenarioepoch"]]), epoch.origin
        motion = _motion(kind, numbers.whole(), keys, notes)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    scale = DATED.get(keys.get("timeformat", "").lower(), "UTC")
    frame = keys.get("coordinateaxes", "Inertial")
    return {
        signal: RawSeries(seconds, values, path.name, origin, scale, frame)
        for signal, values in motion.items()
    }


def _kind(place: str, keyword: str) -> str:
    for kind in WIDTHS:
        if keyword.lower() == f"attitudetime{kind}".lower():
            return kind
    hint = "export the attitude as AttitudeTimeQuaternions"
    raise InputError(f"{place}: {keyword:.40} is not supported: {hint}")


def _clock(path: Path, keys: dict[str, str], cells: list[str]) -> Clock:
    form = keys.get("timeformat", "EpSec")
    unit = {**ELAPSED, "jdate": "jd", **dict.fromkeys(DATED, "")}.get(form.lower())
    try:
        if unit is None:
            raise ValueError(f"TimeFormat {form} is not supported: export with EpSec or UTCG")
        return Clock(["0"] if form.lower() in ELAPSED else cells, unit)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def _motion(kind: str, numbers: Array, keys: dict[str, str], notes: list[str]) -> dict[str, Array]:
    found = {"rate": np.radians(numbers[:, -3:])} if kind.endswith("AngVels") else {}
    if kind.startswith("Quat"):
        order = [0, 1, 2, 3] if kind == "QuatScalarFirst" else [3, 0, 1, 2]
        return found | {"attitude": numbers[:, order]}
    if kind.startswith("DCM"):
        from scipy.spatial.transform import Rotation

        to_body = numbers[:, :9].reshape(-1, 3, 3)
        if not np.allclose(np.linalg.det(to_body), 1, atol=0.05):
            raise ValueError("a row of direction cosines is no rotation: check the file")
        return found | {"attitude": Rotation.from_matrix(to_body).inv().as_quat()[:, [3, 0, 1, 2]]}
    is_euler, angles = kind.startswith("Euler"), numbers * (math.pi / 180)
    given = keys.get("sequence", "313" if is_euler else "321")
    sequence = rotations.euler_sequence(given)
    if not sequence or not (is_euler or len(set(sequence)) == 3):
        raise ValueError(f"Sequence {given} is not one for {kind}")
    if "sequence" not in keys:
        notes.append(f"Sequence is missing, and STK's default of {given} is taken")
    order = [0, 1, 2]
    if not is_euler:  # turns about fixed axes are turns about body axes in the reverse order
        notes.append(f"yaw, pitch and roll turn about the reference frame's axes, in order {given}")
        sequence = sequence[::-1]
        order = ["ZYX".index(axis) for axis in sequence]
    if kind.endswith("Rates"):
        found["rate"] = rotations.euler_body_rates(
            angles[:, order], angles[:, 3:][:, order], sequence
        )
    return found | {"attitude": rotations.from_euler(angles[:, order], sequence)}
