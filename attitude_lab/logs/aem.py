"""Reads a CCSDS attitude ephemeris message (504.0-B-1 and B-2), as text or as XML."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from attitude_control.errors import InputError, suggestion
from attitude_control.kernel import Array
from attitude_control.settings.text import read_blocks
from attitude_lab.logs import rotations
from attitude_lab.logs.cleaning import RawSeries, Rows
from attitude_lab.logs.times import Clock

# The numbers after the date, for each ATTITUDE_TYPE.
WIDTHS = {
    "QUATERNION": 4,
    "QUATERNION/DERIVATIVE": 8,
    "QUATERNION/RATE": 7,
    "QUATERNION/ANGVEL": 7,
    "EULER_ANGLE": 3,
    "EULER_ANGLE/RATE": 6,
    "EULER_ANGLE/DERIVATIVE": 6,
    "EULER_ANGLE/ANGVEL": 6,
    "SPIN": 4,
    "SPIN/NUTATION": 7,
    "SPIN/NUTATION_MOM": 7,
}
KEYWORDS = re.compile(
    r"CCSDS_AEM_VERS|CREATION_DATE|ORIGINATOR|MESSAGE_ID|CLASSIFICATION|OBJECT_(NAME|ID)|"
    r"CENTER_NAME|REF_FRAME_[AB]|ATTITUDE_(DIR|TYPE)|TIME_SYSTEM|(USEABLE_)?(START|STOP)_TIME|"
    r"QUATERNION_TYPE|EULER_ROT_SEQ|(RATE|ANGVEL)_FRAME|INTERPOLATION_(METHOD|DEGREE)|COMMENT"
)
ON_BOARD = re.compile(
    r"BODY|^(ACC|ACTUATOR|AST|CSS|DSS|ESA|GYRO|IMU|INSTRUMENT|MTA|RW|SA|SENSOR|STARTRACKER|TAM)(_|$)"
)
BLOCK = 20_000  # rows

Metadata = dict[str, str]
Block = tuple[str, Metadata, list[str], Array]  # a place, its segment, dates, and their numbers


def read_aem(
    path: Path, is_xml: bool, notes: list[str], progress: Callable[[float], None]
) -> dict[str, RawSeries]:
    """The attitude and any rate, from the segments that share the first one's frames and clock."""
    rows = {signal: (Rows(path), Rows(path)) for signal in ("attitude", "rate")}
    first, clock = None, None
    for place, meta, dates, numbers in (_xml if is_xml else _text)(path, notes, progress):
        try:
            frame, body, is_inverse = _frames(meta, notes)
            kind = (frame.replace("J2000", "EME2000"), body, _required(meta, "TIME_SYSTEM"))
            if first is None or clock is None:
                first, clock = (*kind, frame), Clock(dates)
            if kind != first[:3]:
                cause = f"a segment of {body} in {frame} and {kind[2]} is left out"
                notes.append(f"{place}: {cause}, since the first is of other frames or times")
                continue
            if not np.isfinite(times := clock.read(dates)).all():
                raise ValueError(f"{dates[int(np.isnan(times).argmax())]!r:.40} is not a date")
            attitude, rate = _motion(meta, times, numbers, is_inverse, notes)
        except ValueError as error:
            raise InputError(f"{place}: {error}") from None
        for signal, values in (("attitude", attitude), ("rate", rate)):
            if values is not None:
                rows[signal][0].add(times)
                rows[signal][1].add(values)
    if first is None or clock is None:
        raise InputError(f"{path}: holds no attitudes: is the file whole?")
    if not first[1].startswith("SC_BODY"):
        notes.append(f"the attitude is that of {first[1]}, which is taken as the body")
    return {
        signal: RawSeries(times.whole(), values.whole(), path.name, clock.origin, *first[2:])
        for signal, (times, values) in rows.items()
        if times.count
    }


def _required(meta: Metadata, key: str) -> str:
    if not meta.get(key):
        raise ValueError(f"this segment has no {key}: add it")
    return meta[key]


def _width(meta: Metadata) -> int:
    if (kind := _required(meta, "ATTITUDE_TYPE")) not in WIDTHS:
        raise ValueError(f"ATTITUDE_TYPE {kind} is not known: {suggestion(kind, WIDTHS)}")
    return WIDTHS[kind]


def _frames(meta: Metadata, notes: list[str]) -> tuple[str, str, bool]:
    """The reference frame, the body's frame, and whether the file goes from the body."""
    start, end = _required(meta, "REF_FRAME_A"), _required(meta, "REF_FRAME_B")
    if "ATTITUDE_DIR" not in meta and meta.get("CCSDS_AEM_VERS", "").startswith("1"):
        notes.append("ATTITUDE_DIR is missing, and A2B is taken")
    if (direction := meta.get("ATTITUDE_DIR", "A2B")) not in ("A2B", "B2A"):
        raise ValueError(f"ATTITUDE_DIR is {direction}: write A2B or B2A")
    is_a_body = bool(ON_BOARD.search(start)) and not ON_BOARD.search(end)
    frame, body = (end, start) if is_a_body else (start, end)
    return frame, body, is_a_body == (direction == "A2B")


def _sequence(meta: Metadata) -> str:
    if not (sequence := rotations.euler_sequence(_required(meta, "EULER_ROT_SEQ"))):
        raise ValueError(
            f"EULER_ROT_SEQ {meta['EULER_ROT_SEQ']} is no sequence, such as 312 or ZXY"
        )
    return sequence


def _motion(
    meta: Metadata, times: Array, numbers: Array, is_inverse: bool, notes: list[str]
) -> tuple[Array, Array | None]:
    """The attitude and the body rate. Until the end, both are those of the file's target frame."""
    kind, _, extra = meta["ATTITUDE_TYPE"].partition("/")
    angles, rate = np.radians(numbers), None
    if kind == "QUATERNION":
        if "QUATERNION_TYPE" not in meta and meta.get("CCSDS_AEM_VERS", "").startswith("1"):
            notes.append("QUATERNION_TYPE is missing, and the scalar is taken to be last")
        if (where := meta.get("QUATERNION_TYPE", "LAST")) not in ("FIRST", "LAST"):
            raise ValueError(f"QUATERNION_TYPE is {where}: write FIRST or LAST")
        order = np.array([0, 1, 2, 3] if where == "FIRST" else [3, 0, 1, 2])
        q = numbers[:, order]
        if extra == "DERIVATIVE":
            rate = 2 * rotations.multiply(q * rotations.CONJUGATE, numbers[:, 4 + order])[:, 1:]
    elif kind == "EULER_ANGLE":
        q = rotations.from_euler(angles[:, :3], _sequence(meta))
        if extra == "DERIVATIVE":
            rate = rotations.euler_body_rates(angles[:, :3], angles[:, 3:], _sequence(meta))
    else:  # the spin axis is z, at a right ascension and a declination
        q = rotations.from_euler(angles[:, :3] * [1, -1, 1] + [np.pi / 2, np.pi / 2, 0], "ZXZ")
        rate = None if extra else np.outer(angles[:, 3], [0.0, 0.0, 1.0])
        notes += ["the nutation is not read, so the log has no rate"] if extra else []
    if extra in ("ANGVEL", "RATE"):
        rate = _in_target_axes(meta, q, angles[:, -3:])
    if extra == "RATE":
        rate = _rate_that_fits(meta, times, q, angles, notes)
    if not is_inverse:
        return q, rate
    q = q * rotations.CONJUGATE
    return q, None if rate is None else -rotations.unrotate(q, rate)


def _in_target_axes(meta: Metadata, q: Array, rate: Array) -> Array:
    given = meta.get("ANGVEL_FRAME") or meta.get("RATE_FRAME") or ""
    if not given and meta["ATTITUDE_TYPE"].endswith("RATE"):
        return rate
    frames = [meta["REF_FRAME_A"], meta["REF_FRAME_B"]]
    if (name := meta.get(given, given)) not in frames:
        raise ValueError(f"the rate's frame must be one of {' and '.join(frames)}, not '{given}'")
    is_target = name == frames[meta.get("ATTITUDE_DIR", "A2B") == "A2B"]
    return rate if is_target else rotations.unrotate(q, rate)


def _rate_that_fits(
    meta: Metadata, times: Array, q: Array, angles: Array, notes: list[str]
) -> Array | None:
    """Writers of version 1.0 differ on what /RATE holds, so the attitudes must decide."""
    readings = {"angular rates about x, y and z": _in_target_axes(meta, q, angles[:, -3:])}
    if sequence := rotations.euler_sequence(meta.get("EULER_ROT_SEQ", "")):
        if len(set(sequence)) == 3:
            ordered = angles[:, -3:][:, [sequence.index(axis) for axis in "XYZ"]]
            readings["angular rates in the Euler order"] = _in_target_axes(meta, q, ordered)
        if meta["ATTITUDE_TYPE"].startswith("EULER"):
            derived = rotations.euler_body_rates(angles[:, :3], angles[:, 3:], sequence)
            readings["derivatives of the Euler angles"] = derived
    turns, steps = rotations.turns(q[:-1], q[1:]), np.diff(times)[:, None]
    misfits = {
        name: np.linalg.norm((rate[:-1] + rate[1:]) * steps / 2 - turns)
        for name, rate in readings.items()
    }
    best = min(misfits, key=misfits.__getitem__)
    if misfits[best] < 0.1 * np.linalg.norm(turns):
        notes.append(f"the file's rates are read as {best}, which agrees with its attitudes")
        return readings[best]
    cause = "version 1.0 leaves their meaning open, and the attitudes confirm no reading of them"
    notes.append(f"the file's rates are left out: {cause}")
    return None


def _text(path: Path, notes: list[str], progress: Callable[[float], None]) -> Iterator[Block]:
    meta: Metadata = {}
    rows: list[tuple[int, list[str]]] = []
    number, place, is_open = 0, f"{path}:1", False
    for text, share in read_blocks(path):
        for line in text.removesuffix("\n").split("\n"):
            number, words = number + 1, line.split()
            if not words or words[0] == "COMMENT":
                continue
            if words[0][0].isdigit():
                rows.append((number, words))
                continue
            if rows:
                yield _block(path, place, meta, rows)
                rows = []
            key, equals, value = (part.strip().upper() for part in line.partition("="))
            if key == "META_START":
                meta, place = {"CCSDS_AEM_VERS": meta.get("CCSDS_AEM_VERS", "")}, f"{path}:{number}"
            if key in ("META_START", "META_STOP", "DATA_START", "DATA_STOP"):
                is_open = key == "DATA_START"
            elif is_open or not equals:
                raise InputError(f"{path}:{number}: expected a date and numbers, not {line!r:.40}")
            elif KEYWORDS.fullmatch(key):
                meta[key] = value
            else:
                notes.append(f"{path}:{number}: the keyword {key:.40} is not known, and is ignored")
        if len(rows) > BLOCK:
            yield _block(path, place, meta, rows[:-1])
            rows = rows[-1:]
        progress(share)
    if is_open:
        notes.append(f"{path.name} is cut short: its last row, which may be broken, is dropped")
        rows = rows[:-1]
    if rows:
        yield _block(path, place, meta, rows)


def _block(path: Path, place: str, meta: Metadata, rows: list[tuple[int, list[str]]]) -> Block:
    try:
        width = _width(meta)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None
    return place, meta, [words[0] for _, words in rows], last_numbers(path, rows, width, 1)


def last_numbers(path: Path, rows: list[tuple[int, list[str]]], width: int, skip: int) -> Array:
    """The `width` numbers that follow `skip` words in each row, or an error with the line."""
    with suppress(ValueError):
        if {len(words) for _, words in rows} == {skip + width}:
            return np.array([float(n) for _, words in rows for n in words[skip:]]).reshape(
                -1, width
            )
    for line, words in rows:
        with suppress(ValueError):
            if len([float(word) for word in words[skip:]]) == width:
                continue
        cause = f"expected a time and {width} numbers, not {' '.join(words)!r:.100}"
        raise InputError(f"{path}:{line}: {cause}")
    return np.zeros((0, width))


def _xml(path: Path, notes: list[str], progress: Callable[[float], None]) -> Iterator[Block]:
    meta: Metadata = {}
    rows: list[tuple[int, list[str]]] = []
    place, segments, size = str(path), 0, path.stat().st_size
    try:
        with path.open("rb") as file:
            for _, element in ElementTree.iterparse(file):
                if (name := _name(element)) == "METADATA":
                    segments += 1
                    meta, place = (
                        {_name(e): _value(e) for e in element},
                        f"{path}: segment {segments}",
                    )
                    meta["QUATERNION_TYPE"] = "LAST"  # as `_words` orders the named parts
                elif name == "ATTITUDESTATE":
                    rows.append((segments, _words(element)))
                    element.clear()
                if rows and (name == "SEGMENT" or len(rows) == BLOCK):
                    yield _block(Path(f"{path}: segment"), place, meta, rows)
                    rows = []
                    progress(file.tell() / size)
    except ElementTree.ParseError as error:
        raise InputError(f"{path}:{error.position[0]}: not XML: {error}") from None


def _name(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2].upper()


def _value(element: ElementTree.Element) -> str:
    return (element.text or "").strip().upper()


def _words(state: ElementTree.Element) -> list[str]:
    """A state as the words of a line of text: the schema fixes all but a quaternion's order."""
    leaves = [(_name(e), _value(e)) for e in state.iter() if not len(e) and _name(e) != "COMMENT"]
    order = ["EPOCH", "Q1", "Q2", "Q3", "QC", "Q1_DOT", "Q2_DOT", "Q3_DOT", "QC_DOT"]
    leaves.sort(key=lambda leaf: order.index(leaf[0]) if leaf[0] in order else len(order))
    return [value for _, value in leaves]
