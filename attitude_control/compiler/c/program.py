"""The C file while it is being written: its global names, structs, constants and functions."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from attitude_control.compiler.c import text
from attitude_control.compiler.c.datatypes import (
    INT,
    Binding,
    Either,
    Expression,
    Pointer,
    Record,
    Scalar,
    Type,
    View,
    annotated_floats,
    is_large,
    literal,
    record,
)
from attitude_control.compiler.c.source import SubsetError

TEMPLATES = Path(__file__).with_name("templates")
# The functions of libm that Python's `math` has under the same name, by their number of arguments.
LIBM = dict.fromkeys(("atan2", "copysign", "fmod", "hypot", "pow"), 2) | dict.fromkeys(
    re.findall(
        r"\w+",
        """acos acosh asin asinh atan atanh cbrt ceil cos cosh erf erfc exp expm1 fabs floor
        isfinite isinf isnan lgamma log log10 log1p log2 sin sinh sqrt tan tanh trunc""",
    ),
    1,
)


class Function(NamedTuple):
    """A translated function."""

    name: str
    result: Type
    reads: bool  # whether it reads the numbers of any array
    writes: bool


@cache
def runtime_helpers() -> dict[str, str]:
    """The few functions that give C the meaning of Python's operators, by name."""
    chunks = (TEMPLATES / "runtime.c").read_text(encoding="utf-8").strip().split("\n\n")
    return {re.findall(r"(\w+)\(", text.without_comments(each))[0]: each for each in chunks}


def filled(template: Path, **values: Any) -> str:
    """A file's text, with each `${name}` that is given replaced by a text or a list of lines."""
    texts = {k: text.joined(v) if isinstance(v, list) else str(v) for k, v in values.items()}
    whole = template.read_text(encoding="utf-8")
    whole = re.sub(r"\$\{(\w+)\}", lambda found: texts.get(found[1], found[0]), whole)
    return re.sub(r"\n{3,}", "\n\n", whole).rstrip("\n") + "\n"


def is_array(value: Any) -> bool:
    """Whether a value is an array of the subset. Raises `SubsetError` for any other array."""
    if not isinstance(value, np.ndarray):
        return False
    if value.dtype != np.float64 or not value.flags.c_contiguous or not 1 <= value.ndim <= 3:
        raise SubsetError(
            f"this is an array of {value.dtype} with the shape {value.shape}: an array must be "
            "contiguous and hold float64 in 1 to 3 dimensions"
        )
    return True


def scalar(value: Any, is_float: bool = False) -> Expression:
    """The literal of a Python or NumPy number. `is_float` makes a float of a whole number."""
    if isinstance(value, bool | np.bool_) and not is_float:
        return literal(bool(value))
    if isinstance(value, int | np.integer) and not is_float and abs(int(value)) < 2**63:
        return literal(int(value))
    if isinstance(value, int | float | np.integer | np.floating | np.bool_):
        return literal(float(value))
    raise SubsetError(f"a kernel holds numbers, tuples and arrays, not {value!r:.40}")


def view_of(data: str, shape: Iterable[int]) -> str:
    """The initializer of an array's view."""
    return f"{{{', '.join([data, *map(str, shape)])}}}"


class Program:
    """Definitions are kept in the order in which they were finished, so each follows its needs."""

    def __init__(self, reserved: Iterable[str] = ()) -> None:
        self.builtins = {*runtime_helpers(), *LIBM, "rint", "Array1", "Array2", "Array3", *reserved}
        self.builtins |= {"AnyKernel", "NOT_INLINED"}
        self.taken = self.builtins | text.LIBRARY
        self.structs: dict[Record, str] = {}
        self.constants: dict[str, str] = {}
        self.functions: dict[str, str] = {}
        self._generated: dict[Any, Function] = {}
        self._constants: dict[tuple[str, str], str] = {}

    def claim(self, name: str, prefix: str = "") -> str:
        """A global name. If it is taken it gets the prefix, and failing that a number."""
        wanted = text.identifier(name)
        if prefix and (wanted in self.taken or wanted.endswith("_")):
            wanted = text.identifier(f"{prefix}_{wanted}")
        self.taken.add(chosen := text.unique(wanted, self.taken))
        return chosen

    def type_name(self, kind: Type, prefix: str = "") -> str:
        """A type in C. The header gives its own types a prefix."""
        if isinstance(kind, Scalar):
            return kind.name
        if isinstance(kind, Pointer):
            return f"const {self.type_name(kind.target, prefix)} *"
        if isinstance(kind, View | Either):
            return prefix + (f"Array{kind.dimensions}" if isinstance(kind, View) else "AnyKernel")
        if kind not in self.structs:
            parts = [re.sub(r"const |_t$| \*", "", self.type_name(each)) for each in kind.types]
            name = kind.cls.__name__
            if kind.cls is tuple and len(set(parts)) == 1:
                name = f"Tuple_of_{len(parts)}_{parts[0]}"
            elif kind.cls is tuple:
                name = "_".join(["Tuple", *parts]) if len(parts) < 3 else f"Tuple_of_{len(parts)}"
            self.structs[kind] = self.claim(name)
        return prefix + self.structs[kind]

    def declaration(self, kind: Type, name: str, prefix: str = "") -> str:
        """A name with its type."""
        return f"{self.type_name(kind, prefix)} {name}".replace("* ", "*")

    def head(self, function: Function, parameters: dict[str, Type]) -> str:
        """The first line of a function."""
        declared = (
            self.declaration(
                Pointer(kind) if isinstance(kind, Record) and is_large(kind) else kind, name
            )
            for name, kind in parameters.items()
        )
        kept_apart = "NOT_INLINED " * any(map(is_large, [function.result, *parameters.values()]))
        named = self.declaration(function.result, function.name)
        return f"static {kept_apart}{named}({', '.join(declared) or 'void'})"

    def tag(self, kind: Record) -> str:
        """The constant by which an `AnyKernel` says that it points to this kind of kernel."""
        name = f"IS_{self.type_name(kind)}"
        self.constants.setdefault(name, f"#define {name} {list(self.structs).index(kind)}")
        return name

    def constant(self, name: str, value: Any, module: str = "", remark: str = "") -> Expression:
        """A global of Python as one of C. Two that share a name differ by that of their module."""
        data: list[list[str]] = []
        kind, initializer = self._initializer(value, data)
        if (key := (name, f"{initializer}{data}")) not in self._constants:
            self._constants[key] = chosen = self.claim(name, module.upper())
            small = kind == INT and abs(value) < 2**15
            declared = f"int {chosen}" if small else self.declaration(kind, chosen)
            lines = [line for each in data for line in each]
            lines += text.documented(f"static const {declared} = {initializer};", remark)
            self.constants[chosen] = text.joined(lines).replace("@", chosen if data else "@")
        chosen = self._constants[key]
        if isinstance(kind, Scalar):
            return replace(scalar(value), code=chosen, binding=Binding.ATOM)
        return Expression(chosen, kind)

    def _initializer(
        self, value: Any, data: list[list[str]], is_float: bool = False
    ) -> tuple[Type, str]:
        """The numbers of arrays are added to `data`, under names in which @ is the constant's."""
        if is_array(value):
            data.append(text.table(name := f"@_numbers_{len(data)}", [[*value.flat] or [0.0]]))
            return View(value.ndim), view_of(f"(double *){name}", value.shape)
        if not isinstance(value, tuple):
            number = scalar(value, is_float)
            return number.type, number.code
        floats = annotated_floats(type(value))
        fields = getattr(value, "_fields", [""] * len(value))
        parts = [
            self._initializer(v, data, f in floats) for f, v in zip(fields, value, strict=True)
        ]
        kind = record(type(value), tuple(kind for kind, _ in parts))
        return kind, f"{{{', '.join(code for _, code in parts) or '0'}}}"

    def function(self, key: Any, write: Callable[[], tuple[Function, list[str]]]) -> Function:
        """The function for a key, which is written the first time that it is asked for."""
        if key not in self._generated:
            function, lines = write()
            self._generated[key], self.functions[function.name] = function, text.joined(lines)
        return self._generated[key]


def needed_by(code: str, definitions: dict[str, str]) -> set[str]:
    """The definitions that some code uses, at any depth. Compilers warn of those that are not."""
    needed: set[str] = set()
    pending = [code]
    while pending:
        words = re.findall(r"(?<![\w.>])[A-Za-z]\w*", text.without_comments(pending.pop()))
        found = (definitions.keys() & words) - needed
        needed |= found
        pending += [definitions[name] for name in found]
    return needed
