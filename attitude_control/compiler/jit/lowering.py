"""Numba's typing and lowering, less the work that a kernel does not need."""

import operator
from collections import defaultdict
from functools import cache
from typing import Any

from numba.core import ir
from numba.core.analysis import compute_cfg_from_blocks, compute_use_defs
from numba.core.lowering import Lower

from attitude_control.compiler.jit.calls import note_if_infallible


class _Typing:
    """Numba's typing context, with a memory: it tries every overload of `+` for each sum."""

    def __init__(self, context: Any) -> None:
        self._context = context
        self._signatures: dict[Any, Any] = {}

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        key = function, tuple(arguments), tuple(dict(keywords).items())
        if self._signatures.get(key) is None:
            self._signatures[key] = self._context.resolve_function_type(
                function, arguments, keywords
            )
        return self._signatures[key]


remembering = cache(_Typing)


def _set_once(function: Any) -> set[str]:
    """The variables with one assignment, which comes before every use, both in text and in time."""
    blocks, places = function.blocks, defaultdict(list)
    for label, block in blocks.items():
        for assignment in block.find_insts(ir.Assign):
            places[assignment.target.name].append(label)
    found = {name for name, labels in places.items() if len(labels) == 1}
    dominators = compute_cfg_from_blocks(blocks).dominators()
    for label, names in compute_use_defs(blocks).usemap.items():
        earlier = {other for other in dominators.get(label, ()) if other < label}
        found -= {name for name in names & found if places[name][0] not in earlier}
    return found


class KernelLower(Lower):
    """Keeps a variable that is set once as a plain value, where Numba would give it stack space.

    LLVM would remove that space again, but slowly for a large tuple such as `self`.
    """

    def _find_singly_assigned_variable(self) -> None:
        self._singly_assigned_vars: set[str] = set()
        self._blk_local_varmap: dict[str, Any] = {}
        self._values: dict[str, Any] = dict.fromkeys(_set_once(self.func_ir))

    def setup_function(self, description: Any) -> None:
        super().setup_function(description)
        if getattr(self.func_ir.func_id.func, "is_out_of_line", False):
            self.function.attributes.discard("alwaysinline")
            self.function.attributes.add("noinline")

    def post_lower(self) -> None:
        super().post_lower()
        if self.flags.forceinline:
            note_if_infallible(self.function)

    def _alloca_var(self, name: str, kind: Any) -> None:
        if name not in self._values:
            super()._alloca_var(name, kind)

    def loadvar(self, name: str) -> Any:
        return self._values[name] if name in self._values else super().loadvar(name)

    def storevar(self, value: Any, name: str, argidx: int | None = None) -> None:
        if name in self._values:
            self._values[name] = value
        else:
            super().storevar(value, name, argidx)

    def delvar(self, name: str) -> None:
        """No array is reference-counted, so a variable that goes out of use needs no code."""

    def lower_binop(self, result: Any, expression: Any, operation: Any) -> Any:
        """Only a power gains from Numba's search for a form that suits a constant operand."""
        if operation in (operator.pow, operator.ipow):
            return super().lower_binop(result, expression, operation)
        context, typing = self.context, remembering(self.context.typing_context)
        declared, function = self.fndesc.calltypes[expression], typing.resolve_value_type(operation)
        operands = [
            context.cast(self.builder, self.loadvar(each.name), self.typeof(each.name), kind)
            for each, kind in zip((expression.lhs, expression.rhs), declared.args, strict=True)
        ]
        signature = typing.resolve_function_type(function, declared.args, {})
        value = context.get_function(function, signature)(self.builder, operands)
        return context.cast(self.builder, value, declared.return_type, result)
