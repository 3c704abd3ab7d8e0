"""attitude jog"""

import json
import sys
import tempfile
from argparse import Namespace
from pathlib import Path

from attitude_control.errors import AttitudeError, InputError, suggestion
from attitude_lab.graph.description import _world
from attitude_lab.graph.hardware import choose_hardware
from attitude_lab.graph.jog import JogPlan, describe_jog, judge_jog, plan_jog
from attitude_lab.graph.preflight import Claim, require_ros
from attitude_lab.graph.specification import NodeSpec, Options
from attitude_lab.graph.testbed import testbed_nodes
from attitude_lab.scenario.catalog import overrides
from attitude_lab.scenario.model import Scenario, load
from attitude_lab.terminal import print_table

LOG = "jog.json"


def main(arguments: Namespace) -> int:
    """Arm the testbed for one short move, and say whether the gyro agrees with the scenario."""
    scenario, name = load(arguments.scenario, overrides(arguments.set)), arguments.joint
    hardware = choose_hardware(arguments.hardware, scenario, arguments.namespace, arm=True)
    assert hardware is not None
    limits = {key: own for each in hardware.drivers.values() for key, own in each.joints.items()}
    if name not in limits:
        raise InputError(f"{name}: the scenario has no such joint: {suggestion(name, limits)}")
    plan = plan_jog(scenario, name, limits, hardware.safety.max_rate)
    require_ros()
    claim = Claim(hardware.namespace)
    from attitude_lab.graph.processes import Processes
    from attitude_lab.graph.runner import WATCHER, run_graph

    with tempfile.TemporaryDirectory(prefix="attitude_stack-jog-") as folder:
        options = Options(
            Path(folder),
            record=False,
            namespace=hardware.namespace,
            watchers=(WATCHER,),
            hardware=hardware.model_copy(update={"share_process": False}),
            arm=True,
        )
        with Processes(_nodes(scenario, plan, options), options) as processes:
            claim.confirm()
            spin = ", with its wheel spun up" if plan.spin else ""
            print(f"{name} will move for {plan.duration:.1f} s{spin}.", file=sys.stderr)
            print("Let the table float, at rest.", *options.advice(), sep="\n", file=sys.stderr)
            ending = run_graph(processes, lambda _: None)
        if ending.status != "ok":
            raise AttitudeError(f"{name}: the jog was stopped: {ending.reason}")
        result = judge_jog(scenario, plan, json.loads(Path(folder, LOG).read_text()))
    if arguments.json:
        print(json.dumps(result))
    else:
        print(f"{name}: {result['verdict']}" + (" with the scenario" if result["agrees"] else ""))
        print_table(
            describe_jog(result) + [("to fix it", result["advice"])] * (not result["agrees"])
        )
    return 0 if result["agrees"] else 1


def _nodes(scenario: Scenario, plan: JogPlan, options: Options) -> list[NodeSpec]:
    """The testbed with the jogger in place of the laws, and with no move to the initial state."""
    settings = {key: value for key, value in plan._asdict().items() if key != "travel"}
    settings |= scenario.vehicle.plain() | {"log": str(options.out / LOG)}
    jogger = NodeSpec("attitude_lab.nodes.jogger", settings)
    supervision = {"duration": plan.duration, "prepare": False, "commanded": True}
    return testbed_nodes(scenario, _world(scenario), options, [jogger], [], **supervision)
