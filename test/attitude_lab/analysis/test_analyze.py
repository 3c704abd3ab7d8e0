"""The pointing budget and spectrum against linear theory, and the command with its report."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from browser import HOSTILE_NAME
from scipy.linalg import solve_discrete_lyapunov
from support import scenario, write

from attitude_lab import InputError, analyze
from attitude_lab.cli import main

pytestmark = pytest.mark.usefixtures("plain")
NOISY = scenario(
    duration=120,
    spacecraft={"inertia": [1, 1, 1]},
    actuators={"wheels": {"spin_inertia": 0.01, "max_speed": 600}},
    controller={"type": "quaternion_pd", "kp": 32, "kd": 7},
    sensors={"star_tracker": {"noise": 1e-5}},
    environment={
        "constant_torque": [8e-4, 0, 0],
        "harmonic_torques": {"pump": {"amplitude": [0, 4e-4, 0], "frequency": 3}},
    },
    expect={"accuracy": {"take": "ape", "after": 10}},
)


def test_the_budget_and_the_spectrum_are_those_of_linear_theory():
    analysis = analyze(NOISY)
    pointing = analysis.summary["pointing"]
    budget, drive = pointing["budget"], np.array([[0.005], [0.1]])
    loop = np.array([[1, 0.1], [0, 1]]) - drive * [16, 7]
    noise = solve_discrete_lyapunov(loop, (16e-5) ** 2 * drive @ drive.T)[0, 0] ** 0.5
    wave = 4e-4 * abs(np.linalg.solve(np.exp(0.3j) * np.eye(2) - loop, drive)[0, 0])
    assert budget["constant torque"]["x"] == pytest.approx(8e-4 / 16, rel=1e-3)
    assert budget["harmonic torques"]["y"] == pytest.approx(wave / 2**0.5, rel=0.02)
    assert budget["star tracker noise"]["total"] == pytest.approx(3**0.5 * noise, rel=0.1)
    assert budget["rest"]["total"] < 1e-12
    assert sum(part["share"] for part in budget.values()) == pytest.approx(1, abs=1e-3)
    assert pointing["strongest_frequency"] == pytest.approx(3, rel=0.05)
    lines = {line.name: line for line in analysis.plot("rms").data}
    assert lines["y"].y[0] == pytest.approx(np.degrees(pointing["rms"]["y"]) * 3600, rel=0.05)
    with pytest.raises(InputError, match="did you mean 'nichols'"):
        analysis.plot("nicols")


def test_the_command_writes_one_report_with_every_plot_and_says_what_does_not_apply(capsys):
    short = NOISY | {"duration": 14, "name": HOSTILE_NAME}
    assert main(["analyze", write(short), "--out", "out", "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert summary == json.loads(Path("out/summary.json").read_text(encoding="utf-8"))
    assert any("There is no `orbit`" in note for note in summary["notes"])
    page = Path("out/report.html").read_text(encoding="utf-8")
    figures = json.loads(re.search(r'id="data">(.*?)</script>', page)[1])["figures"]
    assert len(figures) == page.count('<div class="plot"') == 11
    assert re.findall("<article><h2>(.*?)</h2>", page) == ["Margins", "Sizing", "Pointing"]
    assert HOSTILE_NAME not in page
    assert main(["analyze", write(short), "--out", "out"]) == 2
    assert "holds an earlier run" in capsys.readouterr().err
