"""The pages on testbeds and nodes leave nothing out."""

import re

import pytest
from support import ROOT, write

from attitude_control.drivers.base import DRIVERS, Joint
from attitude_control.drivers.sensors import Source, Sources
from attitude_control.ros.topics import TYPES
from attitude_control.safety.monitor import Safety
from attitude_lab.graph.hardware import Hardware, load_hardware
from attitude_lab.scenario.model import load
from plant_sim.emulators.wiring import Emulation

DEVICES, HARDWARE, LAUNCH, NODES = (
    (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")
    for name in ("devices", "hardware-file", "launch", "nodes")
)


def test_the_hardware_file_on_the_page_is_taken():
    text = re.search(r"```yaml\n(.*?)```", HARDWARE, re.S)[1]
    hardware = load_hardware(write(text), load("testbed-wheels"))
    assert hardware.drivers["wheels"].joints["wheel_2"].direction == -1


@pytest.mark.parametrize(
    "model", [Hardware, Emulation, Joint, Safety, Source, Sources, *DRIVERS.types.values()]
)
def test_every_key_of_a_hardware_file_is_explained(model):
    named = {
        word for code in re.findall(r"`([\w.]+)`", HARDWARE + DEVICES) for word in code.split(".")
    }
    assert model.model_fields.keys() - named <= {"format"}


def test_every_topic_is_listed_with_its_type():
    rows = [row for row in NODES.splitlines() if row.startswith("|")]
    for topic, kind in TYPES.items():
        assert any(f"`{topic}`" in row and kind.replace("/msg", "") in row for row in rows), topic


def test_every_node_and_launch_file_is_listed():
    names = [path.stem for path in ROOT.glob("*/nodes/[!_]*.py")]
    names += [path.name for path in ROOT.glob("launch/*.launch.py")]
    assert [name for name in names if f"`{name}`" not in NODES + LAUNCH] == []
