"""A user's own kernel means in C what it means in Python, or is refused with its line."""

import itertools
import math
import shutil
import textwrap
from pathlib import Path

import numpy as np
import pytest
from exported import SANITIZED, STRICT, Instance, build, needs_compiler, run
from support import scenario

import attitude_lab
from attitude_control.math.vector import Vec3
from attitude_lab.scenario.model import load

IMPORTS = """\
import math
from typing import NamedTuple

import numpy as np

from attitude_control.kernel import kernel
from attitude_control.math.vector import Vec3
"""
# No annotations, and the corners in which C differs from Python. The time selects one of them.
CORNERS = '''
WEIGHTS, STEPS, gamma = np.array([[1.0, 2.0], [3.0, 5.0]]), (1, 2.5, 4), 0.25


@kernel
def count(memory):
    """Ends */ a comment, and /* begins one ??/"""
    memory[0] += 1.0
    return memory[0]


@kernel
def pick(first, second=2.0, unused=0):
    if first > second:
        return 1, first
    return 0.5, second


@kernel
class Scale(NamedTuple):
    double: float

    def of(self, x):
        return x * self.double


@kernel
class Shift(NamedTuple):
    ω: float

    def of(self, x):
        return x + self.ω


@kernel
class Law(NamedTuple):
    memory: np.ndarray
    tail: np.ndarray
    parts: tuple

    def step(self, now, reference):
        a, b, c = now.rate
        case, i, j, m = int(now.time) % 12, int(a), int(b), self.memory
        if case == 0:
            return Vec3(a % b, a // b, round(a) + math.floor(b) * 10)
        elif case == 1:
            return Vec3(i % (j * 2 + 1), i // (j * 2 + 1), i / (j * 2 + 1))
        if case == 2:
            return Vec3(min(a, math.nan, b), max(a, b, c), abs(i) ** 3 + a**-2 + abs(b) ** 0.3)
        if case == 3:  # C may evaluate operands in any order
            return Vec3(count(m) - 2 * count(m), m[0] + count(m) * m[0], pick(count(m), m[0])[1])
        if case == 4:
            m[0] += count(m)
            m[1], m[2] = m[2] + a, m[1] - b
            a, b = b, a
            return Vec3(m[0], m[1] - a, self.tail[0] + self.tail[-1])
        if case == 5:
            hit = a > 0 and count(m) + count(m) > 0 or b > 0 and not count(m) * count(m) < 0
            return Vec3(hit, m[0], count(m) - count(m) if a > b else m[0])
        if case == 6:
            total = 0
            for k in range(3, -2, -2):
                total += k * a
            for k, (weight, step) in enumerate(zip(WEIGHTS[i % 2], STEPS)):
                total += weight * step * k
            return Vec3(total, k, WEIGHTS[-1, -(j % 2) - 1] * WEIGHTS.shape[1])
        if case == 7:
            limit = turns = 3
            for k in range(limit):
                limit -= 1
                k += 10
                turns += k
            while count(m) + count(m) < 0 or turns % 7:
                turns += 1
                if turns % 2:
                    continue
                limit += 1
            return Vec3(turns, limit, -(-a) - (b - c) / (a / b))
        if case == 8:
            chosen = self.parts[0] if a > b else self.parts[1]
            return Vec3(chosen.of(c), self.parts[i % 2 - 2].of(c), now.rate[j % 3 - 1])
        if case == 9:
            m[3:][:] = a
            x = now.rate
            x = x.y * gamma
            return Vec3(len(m[2:100]) + len(m[-2:]) * 10 + len(m[3:1]), x, self.tail[-1])
        if case == 10:
            return Vec3(-1 < a <= b < 3, 100000 * 100000 * i, (i & 3 | 4) ^ (abs(j) << 33 >> 32))
        share, value = pick(second=b, first=a)
        return Vec3(share, value, np.arctan2(a, b) + math.degrees(c) + sum_of(STEPS[1:]))


@kernel
def sum_of(items):
    total = 0.0
    for item in items:
        total += item
    return total


def make():
    memory = np.zeros(5)
    return Law(memory, memory[2:], (Scale(3), Shift(0.5)))
'''


def with_law(source, **keys):
    Path("law.py").write_text(IMPORTS + source, encoding="utf-8")
    controller = {"type": "python", "file": "law.py", **keys}
    return scenario(actuators={"thrusters": {}}, controller=controller, period=1, duration=12)


@needs_compiler
def test_the_corners_of_the_subset_mean_what_they_mean_in_python():
    document = with_law(CORNERS, law="make")
    document["spacecraft"] = {"inertia": [1e14] * 3, "rate": [0.1, -0.2, 0.3]}
    attitude_lab.codegen(document, "c")
    assert "match" in run(build("c", "test/self_test.c", "test/main.c", options=SANITIZED))
    if shutil.which("clang"):
        run("clang", *STRICT, "-fsyntax-only", "c/attitude.c")
    loaded = load(document)
    law, c = loaded.flight.controller.build(loaded.vehicle), Instance("c")
    numbers = (-7.25, -2.5, -0.5, 0.5, 1.5, 2.5, 6.0)
    for time, (a, b, _) in enumerate(itertools.product(numbers, numbers, range(12))):
        assert c.step(time=time, attitude=[1, 0, 0, 0], rate=[a, b, math.e]) == 0
        now = type("Now", (), {"time": float(time), "rate": Vec3(a, b, math.e)})
        expected = np.array(law.step(now, None), dtype=float)
        where = f"case {time % 12} at {a}, {b}"
        np.testing.assert_allclose(c.outputs.thruster_torque, expected, 1e-15, err_msg=where)


@pytest.mark.parametrize(
    ("statements", "cause"),
    [
        ("x = [1.0, 2.0]  # here", "a list allocates"),
        ("x = sum(v for v in now.rate)  # here", "a generator"),
        ("x = np.zeros(3)  # here", "`zeros` is outside the subset"),
        ("x = np.linalg.norm(self.gains)  # here", "`norm` is outside the subset"),
        ("x = self.gains * 2.0  # here", "not an array"),
        ("print(now.time)  # here", "`print` is outside the subset"),
        ("x = plain(1.0)  # here", "mark it with `@kernel`"),
        ("if now.time < 0:\n    raise ValueError  # here", "no exceptions"),
        ("x = self.step(now, reference)  # here", "calls itself"),
        ("x = now.rates  # here", "no field `rates`"),
        ("x = now.rate + now.time  # here", "an argument here does not suit"),
        ("x = missing  # here", "`missing` is not defined"),
        ("x = now.time or 1.0  # here", "only of bools"),
        ("x = 1.0\nif now.time:\n    x = now.rate  # here\nself.gains[0] = x", "keep one type"),
        ("now.rate[0] = 1.0  # here", "an item of a tuple cannot be assigned"),
        ("x = self.gains[::2]  # here", "contiguous"),
        ("x = self.gains[now.time]  # here", "an index must be an int"),
        ("x = now.rate[3]  # here", "outside a tuple of 3"),
        ("if now.time:\n    return 0.0\nreturn now.rate  # here", "keep one type"),
    ],
)
def test_python_outside_the_subset_is_refused_with_its_line(statements, cause):
    source = f"""
def plain(x):
    return x

@kernel
class Law(NamedTuple):
    gains: np.ndarray = np.ones(4)

    def step(self, now, reference):
{textwrap.indent(statements, " " * 8)}
        return now.rate
"""
    assert_refused(with_law(source), cause)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("class Law:  # here\n    def step(self, now, reference): ...", "is plain Python"),
        (
            (
                "@kernel\nclass Law(NamedTuple):\n    label: str = 'a'  # here\n"
                "    def step(self, now, reference): return now.rate"
            ),
            "`label`: a kernel holds numbers",
        ),
        (
            (
                "@kernel\nclass Law(NamedTuple):\n    order: np.ndarray = np.arange(3)  # here\n"
                "    def step(self, now, reference): return now.rate"
            ),
            "an array of int64",
        ),
        (
            (
                "@kernel\nclass Law(NamedTuple):\n    def step(self, now, reference):\n"
                "        if now.time: return now.rate  # here"
            ),
            "can end without a result",
        ),
        (
            (
                "@kernel\nclass Law(NamedTuple):\n    def step(self, now, reference):  # here\n"
                "        return now.time"
            ),
            "must return a Vec3",
        ),
    ],
)
def test_a_law_that_cannot_be_exported_is_refused_with_its_line(source, cause):
    assert_refused(with_law(source), cause)


def assert_refused(document, cause):
    lines = Path("law.py").read_text(encoding="utf-8").splitlines()
    (line,) = (i + 1 for i, text in enumerate(lines) if text.endswith("# here"))
    with pytest.raises(attitude_lab.InputError) as refusal:
        attitude_lab.codegen(document, "c")
    assert str(refusal.value).startswith(f"{Path('law.py').absolute()}:{line}: ")
    assert cause in str(refusal.value)
    assert not Path("c").exists()
