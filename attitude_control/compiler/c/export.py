"""Writes a flight plan as `attitude.h` and `attitude.c`."""

import hashlib
import re
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from attitude_control.compiler.c import header, text
from attitude_control.compiler.c.datatypes import Pointer, Record, View, is_large, record
from attitude_control.compiler.c.executive import Executive, executive_of
from attitude_control.compiler.c.functions import Translator
from attitude_control.compiler.c.initialisation import Initialisation
from attitude_control.compiler.c.interface import (
    FORMAT,
    INPUT_TEXTS,
    OUTPUT_TEXTS,
    SINGLE,
    Inputs,
    Interface,
    Outputs,
    channels_of,
    interface_of,
)
from attitude_control.compiler.c.program import (
    TEMPLATES,
    Program,
    filled,
    needed_by,
    runtime_helpers,
)
from attitude_control.compiler.c.source import ExportError, place_of
from attitude_control.compiler.c.storage import Storage, outline
from attitude_control.errors import SettingError
from attitude_control.gnc.controllers.base import TorqueLawLink
from attitude_control.gnc.controllers.python import PlainLaw
from attitude_control.gnc.plan import FlightPlan
from attitude_control.gnc.software import FlightSoftware
from attitude_control.kernel import Array, Link
from attitude_control.math.vector import Vec3
from attitude_control.models.orbit.renewal import renewed, tables_in

OWN_NAMES = ("connect_parts", "NO_NUMBERS", "TABLES")  # beside those that begin with `attitude`


class FlightCode(NamedTuple):
    """Exported flight software."""

    header: str
    source: str
    build: str  # a hash of the code and of the gains, which leaves out comments and tables
    interface: Interface
    tables: Array  # as `attitude_load_tables` takes them
    covered: tuple[float, float]  # s, the times that the tables cover
    executive: Executive  # the same software in Python, in its initial state


def export(
    plan: FlightPlan, sensed: Collection[str], name: str, span: tuple[float, float] | None = None
) -> FlightCode:
    """The C of a plan. `span` has the times for the tables to cover, if not the orbit's own."""
    linked: list[tuple[Any, type[Link]]] = []
    software = _built(plan, linked)
    if span and plan.vehicle.orbit:
        try:
            fresh = {id(t): renewed(t, plan.vehicle.orbit, *span) for t in tables_in(software)}
        except ValueError as error:
            raise SettingError("orbit", f"there are no tables for these times: {error}") from None
        software = _replaced(software, fresh)
    executive, interface = executive_of(plan, software, sensed), interface_of(plan)
    storage = Storage(executive, (kernel for kernel, _ in linked), _part_names(plan, software))
    channels = channels_of(plan)
    declared = header.statuses() + [x for each in channels.items() for x in header.signals(*each)]
    public = re.findall(r"ATTITUDE_\w+", filled(TEMPLATES / "attitude.h") + "".join(declared))
    program = Program([*OWN_NAMES, *public])
    held = header.types_within(storage.root.type, {})
    for kind in held:  # these are named first, so that the header has the plain names
        program.type_name(kind)
    start = Initialisation(program, storage, executive.tables)
    torques = {type(law).step: Vec3 for law, role in linked if role is TorqueLawLink}
    entry_points = _entry_points(Translator(program, torques), start, interface)
    notes = header.notes_from_settings(
        storage.leaves, [plan.vehicle, *plan.sections().values(), plan.power]
    )
    sections = _sections(program, held, entry_points, notes)
    covered = _covered(executive.tables)
    build = _hash(sections["functions"], sections["constants"], repr(interface), start.settings())
    common = {"name": text.harmless(name)[:80], "build": build, "format": FORMAT}
    tables = start.table_numbers()
    source = filled(
        TEMPLATES / "attitude.c",
        **common,
        **sections,
        tables=text.table("TABLES", [row.tolist() for row in tables]),
        entry_points=entry_points,
    )
    declarations = filled(
        TEMPLATES / "attitude.h",
        **common,
        name_string=text.string(name[:200]),
        period=text.number(interface.period),
        wheels=interface.outputs.get("wheel_torque", 0),
        gimbals=interface.outputs.get("gimbal_rate", 0),
        tables_start=text.number(covered[0]).replace("INFINITY", "1e10"),
        tables_end=text.number(covered[1]).replace("INFINITY", "1e10"),
        statuses=text.indented(header.statuses()),
        inputs=text.indented(header.doubles(interface.inputs, INPUT_TEXTS)),
        outputs=text.indented(header.doubles(interface.outputs, OUTPUT_TEXTS)),
        signals=[line for each in channels.items() for line in header.signals(*each)],
        types=[
            x for kind in held for x in (*header.struct(program, kind, notes, header.PREFIX), "")
        ],
        state=text.indented(header.state(program, storage, start.buffers, notes)),
    )
    return FlightCode(
        declarations, source, build, interface, np.concatenate(tables), covered, executive
    )


def _built(plan: FlightPlan, linked: list[tuple[Any, type[Link]]]) -> FlightSoftware:
    def link(kernel: Any, role: type[Link]) -> Any:
        if isinstance(kernel, PlainLaw):
            law = type(kernel.law)
            cause = f"{law.__name__} is plain Python: make it a NamedTuple marked with `@kernel`"
            code = getattr(getattr(law, "step", None), "__code__", None)
            place = place_of(law)
            if place == law.__name__ and code:  # a class of a notebook has no file of its own
                place = f"{code.co_filename}:{code.co_firstlineno}"
            raise ExportError(place, cause)
        linked.append((kernel, role))
        return kernel

    return plan.build(link)


def _replaced(kernel: Any, fresh: dict[int, Any]) -> Any:
    """A kernel with some of those within it replaced. What was shared is still shared."""
    if id(kernel) not in fresh and any(True for _ in tables_in(kernel)):
        parts = [_replaced(part, fresh) for part in kernel]
        fresh[id(kernel)] = kernel._make(parts) if hasattr(kernel, "_make") else tuple(parts)
    return fresh.get(id(kernel), kernel)


def _part_names(plan: FlightPlan, software: FlightSoftware) -> dict[Any, str]:
    """The kernel of a scenario's section goes by that section's key."""
    sections: dict[str, Any] = {"steering": plan.steering} | plan.controllers
    sections |= {f"modes.{key}": m for key, m in plan.modes.items() if m.flies != "controller"}
    kernels = {key: each.build(plan.vehicle) for key, each in sections.items() if each}
    kernels |= {
        "guidance": software.guidance,
        "power": software.power,
        "estimator": software.estimator,
    }
    return {
        outline(kernel): text.identifier(key.replace("modes.", "mode_"))
        for key, kernel in reversed(kernels.items())
    }


def _entry_points(translator: Translator, start: Initialisation, interface: Interface) -> str:
    """The functions of the header."""
    program, storage = translator.program, start.storage
    records = [record(cls, (View(1),) * len(cls._fields)) for cls in (Inputs, Outputs)]
    step = translator.translate(vars(Executive)["step"], (Pointer(storage.root.type), *records))
    ends = []
    for name, kind in start.table_types.items():
        end = translator.translate(vars(kind.cls)["end"], (Pointer(kind),))
        ends.append(f"end = min_of(end, {end.name}(&state->{name}));")

    def views(kind: Record, sizes: dict[str, int], name: str, owner: str) -> list[str]:
        fields = [
            f".{field} = {{{'&' * (field in SINGLE)}{owner}{field}, {sizes[field]}}},"
            if field in sizes
            else f".{field} = {{&nothing, 0}},"
            for field in kind.fields
        ]
        return text.indented(text.block(f"const {program.declaration(kind, name)} =", fields, "};"))

    passed = ["&" * is_large(kind) + kind.cls.__name__.lower() for kind in records]
    return filled(
        TEMPLATES / "entry_points.c",
        format=text.number(float(FORMAT)),
        connect=text.indented(start.connect()),
        set_up=text.indented(start.set_up()),
        load_tables=text.indented(start.load_tables()),
        ends=text.indented(ends or ["(void)state;"]),
        inputs=views(records[0], interface.inputs, "inputs", "given."),
        outputs=views(records[1], interface.outputs, "outputs", "out->"),
        step=f"{step.name}(&state->{storage.root.name}, {', '.join(passed)})",
    )


def _sections(
    program: Program, held: dict[Record, None], entry_points: str, notes: header.Notes
) -> dict[str, str]:
    """The helpers, types, constants and functions that the entry points need."""
    types = {}
    for kind, name in list(program.structs.items()):
        lines = [f"typedef {header.PREFIX}{name} {name};"]
        types[name] = text.joined(
            lines if kind in held else ["", *header.struct(program, kind, notes), ""]
        )
    groups = {
        "helpers": runtime_helpers(),
        "types": types,
        "constants": program.constants,
        "functions": program.functions,
    }
    needed = needed_by(entry_points, {k: v for group in groups.values() for k, v in group.items()})
    return {
        key: ("\n\n" if key in ("helpers", "functions") else "\n").join(
            code for name, code in group.items() if name in needed
        )
        for key, group in groups.items()
    }


def _covered(tables: tuple[Any, ...]) -> tuple[float, float]:
    starts = [
        table.start if hasattr(table, "start") else table.first * table.spacing for table in tables
    ]
    return max(starts, default=-np.inf), min((table.end() for table in tables), default=np.inf)


def _hash(functions: str, constants: str, interface: str, settings: list[tuple[str, Any]]) -> str:
    """Gains count to ten digits, since their last bits may differ from one machine to another."""

    def rounded(value: Any) -> str:
        return " ".join(map(rounded, value)) if np.iterable(value) else f"{value:.9e}"

    named = re.sub(r"(?s)static const double \w+\[\] = \{.*?\};", "", constants)
    code = text.without_comments(functions + named).split()
    numbers = [f"{path} {rounded(value)}" for path, value in settings]
    return hashlib.sha256(" ".join([*code, interface, *numbers]).encode()).hexdigest()[:16]
