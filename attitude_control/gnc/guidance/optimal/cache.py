"""Keeps solved plans in the user's cache folder, by a hash of the problem and the planner's source.

So a sweep's workers, and the next run of the same scenario, neither solve nor import CasADi.
"""

import hashlib
import json
import os
import tempfile
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

from attitude_control.gnc.guidance.optimal.problem import Problem
from attitude_control.gnc.guidance.optimal.stored import StoredPlan

UNUSED_SECONDS = 30 * 86400
MOST_IN_MEMORY = 64
_in_memory: dict[Path, StoredPlan] = {}  # for when the folder cannot be written


def plan_for(problem: Problem) -> StoredPlan:
    """The plan that was solved for this problem before, or else a new one."""
    numbers = problem.numbers()
    names = [leg.name for leg in problem.legs], list(problem.cones(0.0))
    request = json.dumps([numbers, names, problem.craft.authority, _source_hash()])
    root = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "attitude_stack"
    path = root / "plans" / f"{hashlib.sha256(request.encode()).hexdigest()[:24]}.json"
    if path not in _in_memory:
        if len(_in_memory) >= MOST_IN_MEMORY:
            _in_memory.clear()
        _in_memory[path] = _read(path, numbers) or _solve(problem, path)
    return _in_memory[path]


@cache
def _source_hash() -> str:
    sources = sorted(Path(__file__).parents[1].glob("*/*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


def _read(path: Path, numbers: list[float]) -> StoredPlan | None:
    try:
        plan = StoredPlan.model_validate(json.loads(path.read_bytes()))
    except (OSError, ValueError):
        return None
    with suppress(OSError):
        path.touch()
        path.parent.touch()
    return plan if plan.answers(numbers) else None


def _solve(problem: Problem, path: Path) -> StoredPlan:
    try:
        from attitude_control.gnc.guidance.optimal.planner import solve
    except ModuleNotFoundError as error:
        raise ValueError(f"planning needs {error.name}: pip install {error.name}") from None
    plan = solve(problem)
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile("w", dir=path.parent, delete=False) as file:
            json.dump(plan.plain(), file)
        Path(file.name).replace(path)
        for other in path.parent.iterdir():
            if time.time() - other.stat().st_mtime > UNUSED_SECONDS:
                other.unlink()
    return plan
