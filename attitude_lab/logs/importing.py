"""Writes a log file for some files, with the conventions that their data show."""

import itertools
import json
import math
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from attitude_control.errors import InputError
from attitude_control.models.actuators.cluster import FIXED, SPIN_AXIS, SPIN_INERTIA
from attitude_control.settings.units import DEG, RPM, TIME
from attitude_lab.logs.cleaning import assemble
from attitude_lab.logs.conventions import AGREES, AS_READ, Match, integral, match, reactions
from attitude_lab.logs.csv_reader import open_csv, states_time_unit, states_unit
from attitude_lab.logs.discovery import discover
from attitude_lab.logs.headings import is_order_named
from attitude_lab.logs.log import QUANTITIES, Log
from attitude_lab.logs.reading import kind_of, read_sources
from attitude_lab.logs.source import FORMAT, QUATERNION, Source, unit_size
from attitude_lab.scenario.model import Scenario

RATE_UNITS = {"rad/s": 1.0, "deg/s": DEG, "rpm": RPM, "deg/h": DEG / 3600}
TIME_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
FIELD_UNITS = ("T", "gauss", "uT", "mgauss", "nT")
EARTH_FIELD = 40e-6  # T, within a factor of two on the ground and in low orbit
SURE, ASSUMED = "sure", "ASSUMED"


class Inference(NamedTuple):
    """One convention: what was found, how sure that is, and why."""

    subject: str
    value: str
    certainty: str
    evidence: str


class Import:
    """The sources of some files' signals, corrected step by step from their data."""

    def __init__(self, paths: Sequence[Path], scenario: Scenario | None = None) -> None:
        self.inferences: list[Inference] = []
        self._notes: list[str] = []
        self._scenario, self._read_as = scenario, dict[str, Source]()
        self.sources, triples = discover(paths, self._notes)
        if "attitude" in self.sources:
            self._attitude_and_rate(triples)
        elif "rate" in self.sources and not self._states_unit("rate"):
            self._say("rate unit", "rad/s", ASSUMED, "there is no attitude to check it against")
        self._other_units()
        if "wheel_speed" in self.sources:
            self._wheels()

    def log(self) -> Log:
        """The log as the sources now give it."""
        if self._read_as != self.sources:
            self._log, self._read_as = _read(self.sources, list(self._notes)), dict(self.sources)
        return self._log

    def _say(self, *parts: str) -> None:
        self.inferences.append(Inference(*parts))

    def _set(self, signal: str, **changes: Any) -> None:
        self.sources[signal] = self.sources[signal].model_copy(update=changes)

    def _states_unit(self, signal: str) -> bool:
        source = self.sources[signal]
        if (kind := kind_of(Path(source.file))) != "csv":
            return kind != "bag" or signal != "rate"  # some drivers publish degrees
        return states_unit(open_csv(Path(source.file)), signal, source)

    def _attitude_and_rate(self, triples: list[Source]) -> None:
        given = self.sources["attitude"]
        is_bare_euler = given.is_euler and not self._states_unit("attitude")
        attitudes = [given.model_copy(update={"unit": u}) for u in ("rad", "deg")]
        gyros = [self.sources["rate"]] if "rate" in self.sources else triples
        trials = []
        for attitude, gyro in itertools.product(attitudes if is_bare_euler else [given], gyros):
            try:
                trials.append((*_tried(attitude, gyro), attitude, gyro))
            except InputError:
                if gyro not in triples:
                    raise
        best = min(trials, key=lambda trial: trial[0].misfit, default=None)
        if best and best[0].misfit < AGREES:
            found, meanings, self.sources["attitude"], self.sources["rate"] = best
            self._notes = [n for n in self._notes if not (best[3] in triples and "not used" in n)]
            self._adopt(found, meanings, is_bare_euler)
            return
        why = "there is no gyro to check it against"
        if "rate" in self.sources:
            why = "the gyro confirms no convention"
            hint = (
                "the log may have too little motion, or the gyro other axes or signs than the body"
            )
            self._notes.append(f"{why}: {hint}. Check each line that says {ASSUMED}")
            if not self._states_unit("rate"):
                self._say("rate unit", "rad/s", ASSUMED, why)
        if is_bare_euler:
            try:
                _read({"attitude": given}, [])
                self._say("angle unit", "rad", ASSUMED, why)
            except InputError:
                self._set("attitude", unit="deg")
                self._say("angle unit", "deg", SURE, "the angles are larger than a turn in radians")
        if given.columns and not given.is_euler and not is_order_named(given):
            self._say("quaternion", f"the scalar is {given.ordered()[0]}", ASSUMED, why)
        if kind_of(Path(given.file)) in ("csv", "bag"):
            self._say("rotation", "from the body to the reference frame", ASSUMED, why)

    def _adopt(
        self, found: Match, meanings: dict[float, dict[str, Any]], is_bare_euler: bool
    ) -> None:
        best, attitude = found.best, self.sources["attitude"]

        def say(subject: str, choice: str, value: str) -> None:
            rival = found.rival(choice)
            worse = f"{rival:.1%}" if rival < 10 else "over 1000%"
            evidence = f"attitude and gyro differ by {found.misfit:.1%}, and otherwise by {worse}"
            self._say(subject, value, SURE if found.is_sure(choice) else ASSUMED, evidence)

        if is_bare_euler:
            self._say("angle unit", str(attitude.unit), SURE, "the other fits the gyro worse")
        if attitude.columns and not attitude.is_euler:
            parts = [attitude.ordered()[i] for i in best.order]
            self._set("attitude", columns=dict(zip(QUATERNION, parts, strict=True)))
            say("quaternion", "order", f"the scalar is {parts[0]}")
        self._set("attitude", inverse=best.inverse)
        ends = ["the body", "the reference frame"][:: -1 if best.inverse else 1]
        say("rotation", "inverse", f"from {ends[0]} to {ends[1]}")
        meaning = dict(meanings[best.scale])
        tick = TIME_UNITS[time_unit := meaning.pop("time_unit", "s")]
        self._set("rate", **meaning)
        stated = (
            f"NOT as stated, but {best.scale:.4g} times that" if "scale" in meaning else "as stated"
        )
        say("rate unit", "scale", meaning.get("unit", stated))
        if time_unit != "s":
            say("time unit", "scale", time_unit)
            for signal in [
                name for name, source in self.sources.items() if _has_bare_times(source)
            ]:
                self._set(signal, time_unit=time_unit)
        self._shift(found.offset * tick, found.offset_sigma * tick)

    def _shift(self, offset: float, sigma: float) -> None:
        """Move the gyro's times, or the attitude's if the wheels are on the gyro's clock."""
        if not offset:
            known = math.isfinite(sigma)
            evidence = f"within {TIME.show(2 * sigma)}" if known else "the rate hardly changes"
            self._say("time offset", "none", SURE if known else ASSUMED, evidence)
            return
        offset, moved = round(offset, max(1 - math.floor(math.log10(sigma + 1e-6)), 0)), "rate"
        if "wheel_speed" in self.sources:
            wheels, rate = self.log()["wheel_speed"], self.log()["rate"]
            fits = [reactions(wheels, rate.shifted(shift)) for shift in (0.0, offset)]
            as_is, shifted = (np.abs(slopes / sigmas).max(axis=1).sum() for slopes, sigmas in fits)
            if self.sources["wheel_speed"].file == self.sources["rate"].file or as_is > shifted:
                moved, offset = "attitude", -offset
        self._set(moved, time_offset=offset)
        value = f"{offset:+g} s is added to the times of the {moved}"
        self._say("time offset", value, SURE, f"sigma {sigma:.2g} s")

    def _other_units(self) -> None:
        bare = [s for s in self.sources if s in ("magnetic_field", "gimbal_angle", "wheel_torque")]
        for signal in [signal for signal in bare if not self._states_unit(signal)]:
            values, subject = self.log()[signal].values, f"{signal} unit"
            if signal == "magnetic_field":
                size = np.median(np.linalg.norm(values, axis=1)) + 1e-300
                misses = {
                    unit: abs(math.log(size * unit_size(QUANTITIES[signal], unit) / EARTH_FIELD))
                    for unit in FIELD_UNITS
                }
                self._set(signal, unit=(unit := min(misses, key=misses.__getitem__)))
                evidence = f"a strength of {size:.3g} is nearest to the Earth's field in this unit"
                self._say(subject, unit, SURE if misses[unit] < 0.8 else ASSUMED, evidence)
            elif signal == "gimbal_angle" and np.abs(values).max() > 2 * math.tau:
                self._set(signal, unit="deg")
                self._say(
                    subject, "deg", ASSUMED, "in radians, a gimbal would turn more than twice"
                )
            else:
                self._say(subject, QUANTITIES[signal].si, ASSUMED, "the file states none")

    def _wheels(self) -> None:
        """A wheel that speeds up turns the body the other way."""
        log, is_stated = self.log(), self._states_unit("wheel_speed")
        count, axes = log["wheel_speed"].values.shape[1], np.eye(3)
        cluster = self._scenario.actuators.cluster() if self._scenario else None
        if cluster is not None:
            is_fixed = all(cluster.wheel(i).gimbal == FIXED for i in range(len(cluster.wheels)))
            axes = cluster.wheels[:, SPIN_AXIS : SPIN_AXIS + 3] if is_fixed else axes[:0]
        if "rate" not in log or len(axes) != count:
            why = f"it takes a gyro, and a --scenario with the fixed axes of {count} wheels"
            self._say("wheel signs", "as in the file", ASSUMED, why)
            if not is_stated:
                self._say("wheel_speed unit", "rad/s", ASSUMED, why)
            return
        slopes, sigmas = reactions(log["wheel_speed"], log["rate"])
        along = np.sum(slopes * axes, axis=1)
        scores = along / np.linalg.norm(np.minimum(sigmas, 1e100) * axes + 1e-150, axis=1)
        clear = np.abs(scores) > 4
        usual = -1.0 if clear.any() and (scores[clear] > 0).all() else 1.0
        signs = np.where(clear, -np.sign(scores), usual)
        self._set("wheel_speed", scale=_one_or_each(signs))
        where = "the scenario's axes" if cluster else "x, y and z"
        evidence = (
            f"for wheels along {where}, by {', '.join(f'{abs(s):.0f}' for s in scores)} sigma"
        )
        value = "as in the file" if (signs > 0).all() else f"times {signs.astype(int).tolist()}"
        self._say("wheel signs", value, SURE if clear.all() else ASSUMED, evidence)
        if not is_stated and self._scenario and cluster and clear.any():
            inverse = np.linalg.inv(self._scenario.spacecraft.body_inertia())
            expected = (
                np.einsum("ni,ij,nj->n", axes, inverse, axes) * cluster.wheels[:, SPIN_INERTIA]
            )
            size = float(np.median((np.abs(along) / expected)[clear]))
            unit = min(("rad/s", "rpm", "deg/s"), key=lambda u: abs(math.log(size / RATE_UNITS[u])))
            self._set("wheel_speed", unit=unit)
            is_near = abs(math.log(size / RATE_UNITS[unit])) < 0.7
            evidence = "from the body's reaction and the scenario's inertias"
            self._say("wheel_speed unit", unit, SURE if is_near else ASSUMED, evidence)
        elif not is_stated:
            self._say(
                "wheel_speed unit", "rad/s", ASSUMED, "a --scenario with the inertias would tell"
            )
        if "wheel_torque" in log and log["wheel_torque"].values.shape[1] == count:
            slopes, sigmas = reactions(integral(log["wheel_torque"]), log["wheel_speed"])
            scores = np.diag(slopes) / np.diag(sigmas)
            signs *= np.where(scores < -4, -1.0, 1.0)
            self._set("wheel_torque", scale=_one_or_each(signs))
            value = "as in the file" if (signs > 0).all() else f"times {signs.astype(int).tolist()}"
            certainty = SURE if (np.abs(scores) > 4).all() else ASSUMED
            self._say("torque signs", value, certainty, "a positive torque speeds its wheel up")

    def text(self, folder: Path) -> str:
        """The log file, for a place in this folder."""
        lines = [f"# {i.subject}: {i.value} ({i.certainty}; {i.evidence})" for i in self.inferences]
        lines = [" ".join(line.split()) for line in lines] + [f"format: {FORMAT}", "log:"]
        for signal in (signal for signal in QUANTITIES if signal in self.sources):
            keys = self.sources[signal].model_dump(exclude_defaults=True)
            keys["file"] = os.path.relpath(Path(keys["file"]).resolve(), folder.resolve())
            if len(keys.get("time", ())) == 1:
                keys["time"] = keys["time"][0]
            lines += [
                f"  {signal}:",
                *(f"    {key}: {_yaml(value)}" for key, value in keys.items()),
            ]
        return "\n".join(lines) + "\n"


def _read(sources: dict[str, Source], notes: list[str]) -> Log:
    return assemble("log", read_sources(sources, {}, notes), notes)


def _has_bare_times(source: Source) -> bool:
    path = Path(source.file)
    return kind_of(path) == "csv" and not states_time_unit(open_csv(path), source)


def _tried(attitude: Source, gyro: Source) -> tuple[Match, dict[float, dict[str, Any]]]:
    """The match of two sources, and what each of its scales would mean for the gyro's source."""
    log = _read({"attitude": attitude, "rate": gyro}, [])
    path, orders = Path(gyro.file), [AS_READ]
    meanings: dict[float, dict[str, Any]] = {
        1.0: {},
        DEG: {"scale": DEG},
        1 / DEG: {"scale": 1 / DEG},
    }
    kind = kind_of(path)
    if kind == "bag" or (kind == "csv" and not states_unit(open_csv(path), "rate", gyro)):
        meanings = {size: {"unit": unit} for unit, size in RATE_UNITS.items()}
    if _has_bare_times(attitude) and _has_bare_times(gyro):
        ticks = itertools.product(meanings.items(), TIME_UNITS.items())
        meanings = {size * tick: keys | {"time_unit": u} for (size, keys), (u, tick) in ticks}
    if attitude.columns and not attitude.is_euler:
        titles = open_csv(Path(attitude.file)).titles
        w, x = (titles.index(c) + 1 if isinstance(c, str) else c for c in attitude.ordered()[:2])
        orders.append((3, 0, 1, 2) if w < x else (1, 2, 3, 0))
    return match(log["attitude"], log["rate"], orders, list(meanings)), meanings


def _one_or_each(signs: Any) -> float | tuple[float, ...]:
    return tuple(signs.tolist()) if np.ptp(signs) else float(signs[0])


def _yaml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_yaml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, tuple):
        return "[" + ", ".join(map(_yaml, value)) + "]"
    if isinstance(value, float):
        return f"{value:.12g}" if "e" not in f"{value:.12g}" else f"{value:.12f}"
    is_word = isinstance(value, str) and re.fullmatch(r"[A-Za-z/][\w./]*", value)
    is_typed = str(value).lower() in ("true", "false", "null", "yes", "no", "on", "off")
    return value if is_word and not is_typed else json.dumps(value, ensure_ascii=False)
