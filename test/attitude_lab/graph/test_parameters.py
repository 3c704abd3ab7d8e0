"""ROS parameters reach the scenario, and a node's dump can be loaded and started from."""

import contextlib
import importlib
from pathlib import Path

import pytest
import yaml
from support import write

from attitude_control.errors import InputError
from attitude_control.ros.flat import nest
from attitude_lab.graph.description import describe
from attitude_lab.graph.overrides import Given, ParametersFile
from attitude_lab.graph.request import Request
from attitude_lab.graph.specification import Options, write_parameters
from attitude_lab.scenario.catalog import find
from attitude_lab.scenario.model import load

pytestmark = pytest.mark.usefixtures("ros")


def resolved(*parameters, source="first-slew", namespace="b", arguments=()):
    request = Request(find(source), Options(Path()), namespace, None, parameters, arguments)
    scenario, _, remarks = request.resolve()
    return scenario, " ".join(remarks)


def file_of(sections, is_ours=True):
    document = {name: {"ros__parameters": values} for name, values in sections.items()}
    return ParametersFile(Path(write(document, "parameters-of-the-user.yaml")), is_ours)


@contextlib.contextmanager
def started(module, *arguments):
    import rclpy

    rclpy.init(args=["--ros-args", *arguments])
    try:
        node = importlib.import_module(module).main.__self__()
        yield node
        node.destroy_node()
    finally:
        rclpy.shutdown()


def dump(node):
    """As `ros2 param dump` writes it, with null for what is not set."""
    values = {}
    for name, parameter in node.get_parameters_by_prefix("").items():
        *parents, last = name.split(".")
        section = values
        for key in parents:
            section = section.setdefault(key, {})
        section[last] = parameter.value
    return {node.get_fully_qualified_name(): {"ros__parameters": values}}


@pytest.mark.parametrize("source", ["first-slew", "mission-cubesat"])
def test_every_node_takes_its_own_dump_back_and_the_dumps_start_the_tuned_run_elsewhere(source):
    from rclpy.parameter import Parameter, parameter_dict_from_yaml_file

    options, dumps = Options(Path(), record=False, namespace="/a"), {}
    nodes = describe(load(source), options)
    arguments = "-r", "__ns:=/a", "--params-file", str(write_parameters(nodes, options))
    for spec in nodes:
        with started(spec.module, *arguments) as node:
            assert node.get_parameter("use_sim_time").value is True
            if spec.name == "controller":
                assert node.set_parameters_atomically(
                    [Parameter("controller.kp", value=1e-5)]
                ).successful
                tuned = node.settings.flight.controller
            settings = node.settings.plain()
            Path("dump.yaml").write_text(yaml.dump(own := dump(node)))
            for message in parameter_dict_from_yaml_file("dump.yaml", target_nodes=[*own]).values():
                result = node.set_parameters_atomically([Parameter.from_parameter_msg(message)])
                assert result.successful, result.reason
            assert node.settings.plain() == settings
        with started(spec.module, "-r", "__ns:=/a", "--params-file", "dump.yaml") as node:
            assert node.settings.plain() | {"scenario": ""} == settings | {"scenario": ""}
        dumps |= own
    Path("all.yaml").write_text(yaml.dump(dumps))
    scenario, remarks = resolved(ParametersFile(Path("all.yaml"), True), source=source)
    assert scenario.flight.controller.plain() == tuned.plain()
    assert scenario.flight.controller.kp == 1e-5
    assert (scenario.sensors, scenario.actuators) == (load(source).sensors, load(source).actuators)
    assert "/a/controller is taken for /b/controller" in remarks


ALONE = ["-p", "period:=0.1", "-p", "actuators.thrusters.max_torque:=1"]
ALONE += [
    "-p",
    "controller.type:=quaternion_pd",
    "-p",
    "controller.kp:=1",
    "-p",
    "controller.kd:=2",
]


def test_a_node_passes_over_the_parameters_of_others():
    others = ("robot_name:=r2", "mode:=fast", "sensors.gyro.noise:=1", "period_ms:=3")
    words = [word for each in others for word in ("-p", each)]
    with started("attitude_control.nodes.controller", *ALONE, *words) as node:
        assert node.settings.period == 0.1


@pytest.mark.parametrize("slip", ["controler.kp:=2", "realtim:=true"])
def test_a_node_refuses_a_misspelt_section(slip):
    with (
        pytest.raises(InputError, match="unknown key: did you mean"),
        started("attitude_control.nodes.controller", *ALONE, "-p", slip),
    ):
        pass


def test_later_sources_win_and_other_names_are_passed_over():
    file = file_of({"/**": {"seed": 5, "rate": 3}, "/b/controller": {"controller": {"kp": 0.3}}})
    earlier = [Given(name, 4, "SetParameter") for name in ("controller.kp", "seed", "name", "mode")]
    scenario, _ = resolved(*earlier, file, arguments=[Given("seed", 6, "argument")])
    assert (scenario.flight.controller.kp, scenario.seed, scenario.name) == (0.3, 6, "first-slew")


def test_a_file_for_all_nodes_keeps_to_its_namespace_and_says_so():
    file = file_of({"/a/controller": {"controller.kp": 0.3}}, is_ours=False)
    scenario, remarks = resolved(file)
    assert scenario.text() == load("first-slew").text()
    assert "/a/controller is not /b/controller" in remarks


def test_a_dump_of_another_law_replaces_the_whole_law():
    law = {"type": "quaternion_pd", "kp": 0.3, "kd": 1.0}
    scenario, _ = resolved(
        file_of({"/b/controller": nest({f"controller.{k}": v for k, v in law.items()})})
    )
    assert law.items() <= scenario.flight.controller.plain().items()


@pytest.mark.parametrize("name", ["controller.kq", "controler.kp", "duraton"])
def test_a_misspelt_key_is_refused_with_its_place(name):
    with pytest.raises(InputError, match=f"SetParameter: {name}: unknown key"):
        resolved(Given(name, 1.0, "SetParameter"))


def test_only_a_node_of_the_loop_can_be_left_out():
    with pytest.raises(InputError, match="without: plant cannot be left out"):
        describe(load("first-slew"), Options(Path(), without=("plant",)))
