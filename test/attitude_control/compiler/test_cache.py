"""Machine code is never reused after a source that it was made from has changed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT

KERNEL = """
from typing import NamedTuple
from attitude_control.kernel import kernel
{statement}

@kernel
class Scaled(NamedTuple):
    value: float

    def result(self):
        return self.value * {factor}

def run(scaled):
    return scaled.result()
"""
PROGRAM = """
from attitude_control.compiler.jit.links import compiled
from attitude_control.probe import Scaled, run
print(compiled(run, Scaled(1.0))(Scaled(1.0)))
"""


@pytest.mark.parametrize(
    ("statement", "factor"),
    [
        ("from .probe_factor import FACTOR", "FACTOR"),
        ("from attitude_control import probe_factor", "probe_factor.FACTOR"),
    ],
)
def test_a_change_behind_any_form_of_import_is_compiled_again(statement, factor):
    """The probe is put inside a copy of our own package, since a user's code takes another path."""
    package = Path(shutil.copytree(ROOT / "attitude_control", "attitude_control"))
    (package / "probe.py").write_text(KERNEL.format(statement=statement, factor=factor))
    environment = os.environ | {
        "XDG_CACHE_HOME": str(Path("cache").absolute()),
        "PYTHONDONTWRITEBYTECODE": "1",
    }
    results = []
    for value in (2.0, 3.0):
        (package / "probe_factor.py").write_text(f"FACTOR = {value}\n")
        command = [sys.executable, "-c", PROGRAM]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        results.append(float(done.stdout))
    assert results == [2.0, 3.0]
