import shutil
from pathlib import Path

import pytest
from support import attitude

CHANGES = {"duration": 30, "controller": "{type: mrp_adaptive, inertia_scale: 2}"}


@pytest.fixture
def bag(ros, tmp_path_factory):
    """The bag of a slew by a law with memory, moved away from its run. It is flown once."""
    out = tmp_path_factory.getbasetemp() / "recorded"
    if not out.exists():
        sets = [f"--set={key}={value}" for key, value in CHANGES.items()]
        done = attitude("run", "first-slew", *sets, "--out", out)
        assert done.returncode == 0, done.stderr
    return Path(shutil.copytree(out / "bag", "moved é #1"))
