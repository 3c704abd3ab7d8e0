"""A quicker way through Numba for code that consists of many small functions.

Numba optimizes each function and makes machine code of it, and does so again within every caller.
A kernel is only ever called from an entry point, so here it stays plain LLVM code, and LLVM works
once on each entry point with all that it calls.
"""

import operator
from functools import cache
from types import SimpleNamespace
from typing import Any

from llvmlite import binding as llvm
from numba.core import typed_passes, types, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import register_pass
from numba.core.datamodel import default_manager, models
from numba.core.lowering import Lower

OURS = ("attitude_control", "attitude_lab", "plant_sim")


def is_foreign(module: str) -> bool:
    """Whether a module holds a user's code."""
    return module.partition(".")[0] not in (*OURS, "builtins")


class _KernelLibrary(JITCodeLibrary):
    """The LLVM code of one kernel function, and the libraries that it calls."""

    codegen = SimpleNamespace(set_env=lambda *_: None)  # there is no machine code to patch

    def add_ir_module(self, ir_module: Any) -> None:
        module = llvm.parse_assembly(str(ir_module))
        module.data_layout = self._codegen._data_layout
        self._final_module.link_in(module)

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _EntryLibrary(JITCodeLibrary):
    """An entry point, with every kernel that it calls."""

    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)

    def finalize(self) -> None:
        self._linking_libraries = _callees(self)
        super().finalize()


def _callees(library: Any) -> list[Any]:
    """Each comes after all its callers, since LLVM links only what is called by then."""
    ordered: list[Any] = []
    seen = set()

    def visit(caller: Any) -> None:
        for callee in caller._linking_libraries:
            if callee not in seen:
                seen.add(callee)
                if isinstance(callee, _KernelLibrary):
                    visit(callee)
                ordered.append(callee)

    visit(library)
    return ordered[::-1]


class _PassedWhole:
    """Numba passes a tuple number by number, which for a plant is hundreds in every call."""

    def get_argument_type(self: Any) -> Any:
        return self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value

    from_argument = as_argument


def _pass_whole(kind: type, usual: type) -> None:
    """For the stack's own tuples alone, so that other users of Numba see no change."""
    whole = type(usual.__name__, (_PassedWhole, usual), {})

    def model(manager: Any, tuple_type: Any) -> Any:
        return (usual if is_foreign(tuple_type.instance_class.__module__) else whole)(
            manager, tuple_type
        )

    default_manager.register(kind, model)


_pass_whole(types.NamedTuple, models.TupleModel)
_pass_whole(types.NamedUniTuple, models.UniTupleModel)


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


_typing = cache(_Typing)


class _Lower(Lower):
    def delvar(self, name: str) -> None:
        """No array is reference-counted, so a variable that goes out of use needs no code."""
        if name not in self._blk_local_varmap:
            self._singly_assigned_vars.discard(name)

    def lower_binop(self, result: Any, expression: Any, operation: Any) -> Any:
        """Only a power gains from Numba's search for a form that suits a constant operand."""
        if operation in (operator.pow, operator.ipow):
            return super().lower_binop(result, expression, operation)
        context, typing = self.context, _typing(self.context.typing_context)
        declared, function = self.fndesc.calltypes[expression], typing.resolve_value_type(operation)
        operands = [
            context.cast(self.builder, self.loadvar(each.name), self.typeof(each.name), kind)
            for each, kind in zip((expression.lhs, expression.rhs), declared.args, strict=True)
        ]
        signature = typing.resolve_function_type(function, declared.args, {})
        value = context.get_function(function, signature)(self.builder, operands)
        return context.cast(self.builder, value, declared.return_type, result)


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.BaseNativeLowering):
    _name = "lowering of kernels"
    lowering_class = _Lower

    def run_pass(self, state: Any) -> bool:
        kind = _KernelLibrary if state.flags.forceinline else _EntryLibrary
        state.library = kind(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return bool(super().run_pass(state))


# Passes for Python that our own kernels never use: closures, `with`, `raise` and array expressions.
NOT_NEEDED = (
    untyped_passes.WithLifting,
    untyped_passes.InlineClosureLikes,
    untyped_passes.RewriteSemanticConstants,
    untyped_passes.DeadBranchPrune,
    untyped_passes.RewriteDynamicRaises,
    untyped_passes.MakeFunctionToJitFunction,
    untyped_passes.InlineInlinables,
    untyped_passes.FindLiterallyCalls,
    untyped_passes.LiteralUnroll,
    untyped_passes.LiteralPropagationSubPipelinePass,
    typed_passes.NopythonRewrites,
)


class Pipeline(CompilerBase):
    """Numba's own passes, with our lowering. A function that is to be inlined is a kernel."""

    def define_pipelines(self) -> list[Any]:
        """The one pipeline."""
        state = self.state
        state.typingctx = _typing(state.typingctx)
        skipped = () if is_foreign(state.func_id.modname or "") else NOT_NEEDED
        manager = DefaultPassBuilder.define_nopython_pipeline(state)
        manager.passes = [
            (_Lowering if step is typed_passes.NativeLowering else step, text)
            for step, text in manager.passes
            if step not in skipped
        ]
        manager.finalize()
        return [manager]
