"""Every flight kernel can be exported, and its C computes what its Python does.

If a kernel of yours is refused here, the error gives its line. If it is reported as never exported,
add a case that flies it to `OTHER_CASES` in test/helpers/exported.py.
"""

import inspect
import os
import re
import shutil
from functools import cache
from pathlib import Path

from exported import SANITIZED, STRICT, build, covering_cases, needs_compiler, run

from attitude_control.kernel import KERNELS
from attitude_lab.flight_code.project import flight_code_of, project_files, write_project


@cache
def exports():
    return {name: (each, flight_code_of(each)) for name, each in covering_cases().items()}


def test_every_flight_kernel_is_inside_the_subset():
    origins = (re.sub(r"\n \*", "", code.source) for _, code in exports().values())
    exported = {each for text in origins for each in re.findall(r"From (\S+) in (\S+)\.py", text)}
    missing = []
    for kernel in (each for each in KERNELS if each.__module__.startswith("attitude_control.gnc")):
        members = vars(kernel).values() if isinstance(kernel, type) else [kernel]
        own = [f for f in members if inspect.isfunction(f) and f.__module__ == kernel.__module__]
        if not any((f.__qualname__, f.__module__.replace(".", "/")) in exported for f in own):
            missing += [f"{kernel.__module__}.{kernel.__name__}"] * bool(own)
    assert len(exported) > 200
    assert not missing, "no case exports these"


@needs_compiler
def test_every_structure_compiles_cleanly_and_repeats_python():
    """The sanitizers triple the time, so without FUZZ only the three longest sources have them."""
    longest = sorted(exports(), key=lambda name: exports()[name][1].source.count(";"))[-3:]
    for name, (scenario, code) in exports().items():
        write_project(Path(name), project_files(scenario, code))
        if shutil.which("clang"):
            run("clang", *STRICT, "-fsyntax-only", Path(name, "attitude.c"))
        options = SANITIZED if name in longest or "FUZZ" in os.environ else ()
        program = build(name, "test/self_test.c", "test/main.c", options=options)
        assert run(program) == f"build {code.build}: all vectors match\n", name
