"""A quicker way through Numba for code that consists of many small functions."""

from typing import Any

from numba.core import typed_passes, untyped_passes
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import register_pass

from attitude_control.compiler.jit.calls import KernelContext, is_foreign
from attitude_control.compiler.jit.libraries import EntryLibrary, KernelLibrary
from attitude_control.compiler.jit.lowering import KernelLower, remembering


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.BaseNativeLowering):
    _name = "lowering of kernels"
    lowering_class = KernelLower

    def run_pass(self, state: Any) -> bool:
        kind = KernelLibrary if state.flags.forceinline else EntryLibrary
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
        state.typingctx = remembering(state.typingctx)
        state.targetctx.__class__ = KernelContext  # each compilation has a copy of its own
        skipped = () if is_foreign(state.func_id.modname or "") else NOT_NEEDED
        manager = DefaultPassBuilder.define_nopython_pipeline(state)
        manager.passes = [
            (_Lowering if step is typed_passes.NativeLowering else step, text)
            for step, text in manager.passes
            if step not in skipped
        ]
        manager.finalize()
        return [manager]
