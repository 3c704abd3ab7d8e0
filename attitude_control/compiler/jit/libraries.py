"""Optimizes each entry point once, with all the kernels that it calls.

Numba would optimize each small function and make machine code of it, and again within each caller.
"""

from types import SimpleNamespace
from typing import Any

from llvmlite import binding as llvm
from numba.core.codegen import JITCodeLibrary


class KernelLibrary(JITCodeLibrary):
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


class EntryLibrary(JITCodeLibrary):
    """An entry point, with every kernel that it calls."""

    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """Loops over a few wheels are too short to vectorize, but a filter's matrices are not.

        The closed loop itself would only take longer to compile.
        """
        passes, builder = self._codegen._module_pass_manager(
            opt=2, loop_vectorize=False, slp_vectorize=self.name == "_entry"
        )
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
                if isinstance(callee, KernelLibrary):
                    visit(callee)
                ordered.append(callee)

    visit(library)
    return ordered[::-1]
