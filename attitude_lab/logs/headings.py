"""Recognizes the signals in a CSV by its headings, their units, and the file's name."""

import re
import unicodedata
from contextlib import suppress
from typing import Any, NamedTuple

from attitude_control.settings.csv_file import HEADING, STARTS_NUMBER, CsvFile
from attitude_control.settings.units import ANGLE
from attitude_lab.logs.log import QUANTITIES, VECTORS
from attitude_lab.logs.source import EULER, QUATERNION, Column, Source, unit_size

TIME_WORDS = "t time timestamp stamp datetime date utc epoch seconds secs unix jd mjd at zeit ts"
WHEELS = "wheel wheels rw rws rwa"
# For each signal, a word from each of the strings must be in the heading. The first match counts.
WORDS = {
    "gimbal_angle": ["gimbal gimbals"],
    "wheel_torque": [WHEELS, "torque torques tau effort"],
    "wheel_speed": [f"{WHEELS} tach"],
    "attitude": ["q quat quaternion quaternions att attitude orientation rotation pose"],
    "magnetic_field": ["b m mag magn magnetic magnetometer mtm mgm field bfield"],
    "sun": ["sun css fss"],
    "rate": ["w g om omega gyr gyro gyroscope rate rates angular angvel"],
}
# Columns that are about a signal, but are not the signal.
OTHER = (
    "ref reference target desired des cmd cmds command commands commanded setpoint sp error err "
    "bias sigma std cov covariance acc accel acceleration linear dot temp temperature current "
    "voltage power valid flag status"
)
ESTIMATED = ("est", "estimate", "estimated")
PART_NAMES = {
    "scalar": "w",
    "s": "w",
    "c": "w",
    "real": "w",
    "r": "w",
    "i": "x",
    "j": "y",
    "k": "z",
}
_JOINED = re.compile(r"(q|w|g|m|b|om|omega|gyro?|mag|rate|quat|sun|rw|wheel)([wxyz])|(q)([scrijk])")
_UNIT_AT_END = re.compile(
    r"[_ /]((?:deg|rad)(?:[_/]?(?:per_|p)?s(?:ec)?)?|m?dps|rpm|[num]t|m?nm|gauss|[mun]s|s|sec)$",
    re.IGNORECASE,
)
_UNIT_CASE = {"nt": "nT", "ut": "uT", "mt": "mT", "nm": "N m", "mnm": "mN m"}


class Heading(NamedTuple):
    """A column's title, taken apart: `Gyro_X [deg/s]` has the word gyro and the part x."""

    column: Column
    words: tuple[str, ...]
    part: str
    unit: str


def words_of(text: str) -> list[str]:
    """The words and numbers of a title or a file's name, in lower case."""
    text = unicodedata.normalize("NFKC", text).replace("ω", "omega ").replace("Ω", "wheel ")
    found = re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower())
    joined = ((word, _JOINED.fullmatch(word)) for word in found)
    return [each for word, m in joined for each in (filter(None, m.groups()) if m else [word])]


def parse_headings(file: CsvFile) -> list[Heading]:
    """One for each column. Without headings they are blank."""
    parsed = []
    for i in range(file.column_count):
        title, unit = (file.titles[i], file.headings[i][1]) if file.headings else ("", "")
        name = match[1] if (match := HEADING.fullmatch(title)) else title
        if unit in QUATERNION:  # as in q[w]
            name, unit = f"{name} {unit}", ""
        elif not unit and (end := _UNIT_AT_END.search(name)) and name[: end.start()] != "q":
            unit = re.sub(r"(?<=deg|rad).+", "/s", end[1].lower())
            name, unit = name[: end.start()], _UNIT_CASE.get(unit, unit)
        words = words_of(name)
        if len(words) == 2 and words[0] in ("q", "quat", "quaternion"):
            words[1] = PART_NAMES.get(words[1], words[1])
        parts = [k for k, word in enumerate(words) if word in QUATERNION + EULER or word.isdigit()]
        part = words.pop(parts[-1]) if parts else ""
        column = title if title and file.titles.count(title) == 1 else i + 1
        parsed.append(Heading(column, tuple(words), part, unit))
    return parsed


def time_columns(file: CsvFile, headings: list[Heading]) -> tuple[Column, ...]:
    """The first column that is named like a time. A date alone takes the time of day beside it."""
    first = file.rows[len(file.rows) // 2][1] + [""] * (file.column_count + 1)
    named = [i for i, each in enumerate(headings) if _has(each.words, TIME_WORDS) and not each.part]
    named = named or [i for i, cell in enumerate(first) if re.search(r"\d:\d\d", cell)]
    if not named and (headings[0].part or _has(headings[0].words, "index sample n row id")):
        raise ValueError("no column is headed like a time: name it with `time` in a log file")
    i = named[0] if named else 0
    for day, clock in ((i, i + 1), (i - 1, i)):
        is_day = day >= 0 and re.fullmatch(r"\d+([-/.])\w+(\1\d+|(?<=-\d{3}))", first[day])
        if is_day and re.match(r"\d\d?:\d\d", first[clock]):
            return headings[day].column, headings[clock].column
    return (headings[i].column,)


def recognize(file: CsvFile, wanted: str = "") -> tuple[dict[str, Source], list[str]]:
    """The source of each signal in a file, and what had to be assumed or was left out.

    With `wanted`, columns that say nothing of their own signal are taken for that one.
    """
    headings = parse_headings(file)
    times, groups = time_columns(file, headings), dict[tuple[Any, ...], list[Heading]]()
    for i, each in enumerate(headings):
        cells = (row[i] for _, row in file.rows if i < len(row) and STARTS_NUMBER.match(row[i]))
        unit = each.unit or re.sub(r"^[-+−–\d.,]+([eE][-+]?\d+)?\s*", "", next(cells, ""))
        if each.column not in times and (each.part or each.words or not file.headings):
            key = (each.words, each.part in EULER)
            groups.setdefault(key, []).append(each._replace(unit=unit))
    sources: dict[str, Source] = {}
    notes: list[str] = []
    used = set(times)
    ranked = sorted(groups, key=lambda key: (_has(key[0], " ".join(ESTIMATED)), not key[0], key[1]))
    for group in (groups[key] for key in ranked):
        signal = _signal(group, words_of(file.path.stem), wanted)
        if signal and signal not in sources and (columns := _columns(signal, group)):
            sources[signal] = Source(file=str(file.path), time=times, columns=columns)
            used |= {each.column for each in group}
            if signal == "attitude" and not is_order_named(sources[signal]):
                where = "first" if columns["w"] == group[0].column else "last"
                cause = (
                    f"the headings do not say which part is the scalar, and the {where} is taken"
                )
                notes.append(f"attitude: {cause}: `attitude import` checks that against the gyro")
            elif signal == "attitude" and "yaw" in columns:
                notes.append("attitude: yaw, pitch and roll are taken as turns about z, y, then x")
    if unused := [str(each.column) for each in headings if each.column not in used]:
        more = f" and {len(unused) - 8} more" if len(unused) > 8 else ""
        notes.append(f"{file.path.name}: not used: the columns {', '.join(unused[:8])}{more}")
    return sources, notes


def is_order_named(source: Source) -> bool:
    """Whether an attitude's headings have letters or words for its parts, and not numbers."""
    return not re.search(r"\d\W*$", str(source.ordered()[0]))


def _has(words: tuple[str, ...] | list[str], choices: str) -> bool:
    return not set(words).isdisjoint(choices.split())


def _by_words(words: tuple[str, ...] | list[str], group: list[Heading]) -> str:
    for signal, needed in WORDS.items():
        if all(_has(words, choices) for choices in needed) and _columns(signal, group):
            is_command = signal == "wheel_torque" and _has(words, "cmd cmds command commanded")
            is_rate = signal == "gimbal_angle" and _has(words, "rate rates velocity speed")
            is_other = (_has(words, OTHER) and not is_command) or is_rate
            if is_other or (signal == "wheel_speed" and _has(words, "position angle momentum")):
                return "other"
            if _suits(signal, group):
                return signal
    return ""


def _signal(group: list[Heading], file_words: list[str], wanted: str) -> str:
    words = group[0].words
    if group[0].part in EULER and not _has(words, OTHER):
        is_rate = _has(words, WORDS["rate"][0]) or not _suits("attitude", group)
        return "rate" if is_rate else "attitude"
    found = _by_words(words, group)
    if found == "rate" and group[0].part.isdigit() and _has(file_words, WHEELS):
        return "wheel_speed"  # w1, w2 and w3 in a file of wheels
    if not found and not _has(words, OTHER):
        bare = set(words) <= {"speed", "torque", "angle", "value", "axis", "vel", "velocity"}
        found = (wanted or _by_words([*file_words, *words], group)) if bare else ""
        if not found and group[0].unit and group[0].part and not _has(file_words, OTHER):
            order = (
                ("wheel_speed",) if "rpm" in group[0].unit.lower() else ("rate", "magnetic_field")
            )
            found = next((signal for signal in order if _suits(signal, group)), "")
        if not found and (bare or {each.part for each in group} == set(QUATERNION)):
            found = "attitude" if _columns("attitude", group) and not group[0].unit else ""
    return "" if found == "other" else found


def _suits(signal: str, group: list[Heading]) -> bool:
    """Whether the unit, if there is one, does not belong to another quantity."""
    is_euler = signal == "attitude" and group[0].part in EULER
    with suppress(ValueError):
        return bool(unit_size(ANGLE if is_euler else QUANTITIES[signal], group[0].unit))
    return False


def _columns(signal: str, group: list[Heading]) -> Any:
    """The group as the `columns` of that signal, or None if its parts do not fit."""
    parts = {each.part or str(i): each.column for i, each in enumerate(group)}
    if len(parts) < len(group):
        return None
    if set(parts) == set(EULER):
        return parts if signal == "attitude" else [parts[each] for each in reversed(EULER)]
    if signal == "attitude":
        for order in ("wxyz", "0123", "4123"):
            if set(parts) == set(order):
                return {name: parts[key] for name, key in zip(QUATERNION, order, strict=True)}
        return None
    if signal in VECTORS and len(parts) != 3:
        return None
    return [parts[key] for key in sorted(parts, key=lambda key: (key == "w", len(key), key))]
