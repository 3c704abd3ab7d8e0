"""The C that fills `attitude_state`: its gains, its arrays, its links and its tables."""

from typing import Any

import numpy as np

from attitude_control.compiler.c import text
from attitude_control.compiler.c.datatypes import DOUBLE, INT, Pointer, Record, Type, View
from attitude_control.compiler.c.interface import FORMAT
from attitude_control.compiler.c.program import Program, scalar, view_of
from attitude_control.compiler.c.storage import GROUPS, Buffer, Leaf, Storage
from attitude_control.kernel import Array

Lines = list[str]


class Initialisation:
    """`tables` are the kernels with an end in time, whose numbers can be loaded while flying."""

    def __init__(self, program: Program, storage: Storage, tables: tuple[Any, ...]) -> None:
        self.program, self.storage = program, storage
        self.table_types = {part.name: part.type for part in map(storage.part, tables)}
        self.tables = {
            name: [leaf for leaf in storage.leaves if leaf.path.startswith(f"{name}.")]
            for name in self.table_types
        }
        self._of_tables = [leaf for leaves in self.tables.values() for leaf in leaves]
        self.buffers = storage.buffers(without=self._of_tables)

    def table_numbers(self) -> list[Array]:
        """What `attitude_load_tables` takes, in rows that are only for the eye."""
        rows = [np.array([FORMAT], dtype=float)]
        for leaves in self.tables.values():
            (table,) = (leaf.value for leaf in leaves if isinstance(leaf.type, View))
            scalars = [leaf.value for leaf in leaves if not isinstance(leaf.type, View)]
            rows += [np.array(table.shape, dtype=float), *table, np.array(scalars, dtype=float)]
        return rows

    def settings(self) -> list[tuple[str, Any]]:
        """Every number that the flight starts with, other than those of the tables."""
        own = [leaf for leaf in self._own_leaves() if not isinstance(leaf.type, Pointer | View)]
        arrays = [(buffer.name, buffer.numbers()) for buffer in self.buffers]
        return [(leaf.path, leaf.value) for leaf in own] + arrays

    def set_up(self) -> Lines:
        """The statements of `attitude_init`."""
        by_part: dict[str, Lines] = {part.name: [] for part in self.storage.parts.values()}
        for leaf in self.storage.leaves:
            if (code := self._first_value(leaf)) is not None:
                by_part[leaf.path.partition(".")[0]].append(f"state->{leaf.path} = {code};")
        lines = [line for part in by_part.values() if part for line in ("", *part)]
        lines.append("")
        for buffer in self.buffers:
            if buffer.is_read_only:
                lines += self._views(buffer, f"(double *){self._constant(buffer, buffer.name)}")
            elif buffer.numbers().tobytes().strip(b"\0"):
                first = self._constant(buffer, f"first_{buffer.name}")
                lines.append(f"memcpy({self._place(buffer)}, {first}, sizeof {first});")
        return lines

    def connect(self) -> Lines:
        """The statements that point one member of the state at another."""
        lines = [
            f"state->{leaf.path} = &state->{leaf.value.name};"
            for leaf in self.storage.leaves
            if isinstance(leaf.type, Pointer)
        ]
        for buffer in self.buffers:
            lines += [] if buffer.is_read_only else self._views(buffer, self._place(buffer))
        return lines

    def load_tables(self) -> Lines:
        """The statements that take the tables from `numbers`, if all of them are whole."""
        lines, keep = [], []
        for name, leaves in self.tables.items():
            (rows,) = (leaf.path for leaf in leaves if isinstance(leaf.type, View))
            lines.append(
                f"{self.program.declaration(self.table_types[name], name)} = state->{name};"
            )
            test = f"if (!take_rows(numbers, count, &at, {len(leaves) - 1}, &{rows}))"
            lines += text.block(test, ["return ATTITUDE_BAD_INPUT;"])
            for leaf in (leaf for leaf in leaves if leaf.path != rows):
                number = "to_int(numbers[at++])" if leaf.type == INT else "numbers[at++]"
                lines.append(f"{leaf.path} = {number};")
            keep.append(f"state->{name} = {name};")
        return [
            *lines,
            *text.block("if (at != count)", ["return ATTITUDE_BAD_INPUT;"]),
            *(keep or ["(void)state;"]),
        ]

    def _own_leaves(self) -> list[Leaf]:
        loaded = {leaf.path for leaf in self._of_tables}
        return [leaf for leaf in self.storage.leaves if leaf.path not in loaded]

    def _first_value(self, leaf: Leaf) -> str | None:
        """None for what is set elsewhere: a link, an array with numbers, or a table's times."""
        is_loaded = leaf.path.partition(".")[0] in self.tables
        if isinstance(leaf.type, View) and (is_loaded or not leaf.value.size):
            self.program.constants["NO_NUMBERS"] = "static const double NO_NUMBERS[1] = {0.0};"
            shape = (0, *leaf.value.shape[1:]) if is_loaded else leaf.value.shape
            return f"({self.program.type_name(leaf.type)}){view_of('(double *)NO_NUMBERS', shape)}"
        if is_loaded or isinstance(leaf.type, Pointer | View):
            return None
        code = _initializer(leaf.type, leaf.value)
        return (
            f"({self.program.type_name(leaf.type)}){code}"
            if isinstance(leaf.type, Record)
            else code
        )

    def _place(self, buffer: Buffer) -> str:
        return f"state->{GROUPS[buffer.role]}.{buffer.name}"

    def _constant(self, buffer: Buffer, name: str) -> str:
        name, widest = self.program.claim(name.upper()), buffer.users[0].value
        is_whole = widest.size == buffer.size
        rows = buffer.numbers().reshape(-1, widest.shape[-1] if is_whole else buffer.size)
        self.program.constants[name] = text.joined(text.table(name, rows.tolist()))
        return name

    def _views(self, buffer: Buffer, place: str) -> Lines:
        lines = []
        for leaf in buffer.users:
            start = f"{place} + {offset}" if (offset := buffer.offset(leaf.value)) else place
            view = f"({self.program.type_name(leaf.type)}){view_of(start, leaf.value.shape)}"
            lines.append(f"state->{leaf.path} = {view};")
        return lines


def _initializer(kind: Type, value: Any) -> str:
    if not isinstance(kind, Record):
        return scalar(value, is_float=kind == DOUBLE).code
    return f"{{{', '.join(map(_initializer, kind.types, value)) or '0'}}}"
