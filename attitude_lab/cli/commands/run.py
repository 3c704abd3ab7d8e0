"""attitude run"""

import sys
from argparse import Namespace
from collections.abc import Iterator

from attitude_control.errors import InputError
from attitude_control.gnc.controllers.external import External
from attitude_control.kernel import Array
from attitude_lab.graph.description import describe
from attitude_lab.graph.hardware import choose_hardware
from attitude_lab.graph.preflight import Claim, clean_namespace, require_ros
from attitude_lab.graph.processes import Processes
from attitude_lab.graph.specification import Options
from attitude_lab.graph.windows import require_viser
from attitude_lab.results.files import check_csv, check_folder, claim_folder, digest
from attitude_lab.scenario.catalog import overrides
from attitude_lab.scenario.model import load
from attitude_lab.terminal import conclude, progress_bar


def main(arguments: Namespace) -> int:
    """Fly on the nodes, and make the summary and the report from the bag."""
    scenario = load(arguments.scenario, overrides(arguments.set))
    hardware = choose_hardware(
        arguments.hardware, scenario, arguments.namespace, arguments.arm, arguments.realtime
    )
    namespace = hardware.namespace if hardware else clean_namespace(arguments.namespace)
    check_folder(arguments.out)
    require_ros()
    if arguments.view:
        require_viser()
    claim = Claim(namespace)
    check_csv(arguments.csv)
    is_new = not (arguments.out and arguments.out.exists())
    out = claim_folder(arguments.out, scenario.name)
    from attitude_lab.graph.runner import WATCHER, run_graph

    options = Options(
        out,
        realtime=arguments.realtime,
        namespace=namespace,
        watchers=(WATCHER,),
        hardware=hardware,
        arm=arguments.arm,
        monitors=("viewer", "visualizer") if arguments.view else (),
    )
    with Processes(describe(scenario, options), options) as processes:
        try:
            claim.confirm()
        except InputError:
            if is_new:
                out.rmdir()
            raise
        if isinstance(scenario.controller, External):
            print("Start your controller: it answers on torque_command.", file=sys.stderr)
        for line in options.advice():
            print(line, file=sys.stderr)
        with progress_bar(scenario.name, scenario.duration) as advance:
            ending = run_graph(processes, advance)
    notes = options.warnings()

    def blocks() -> Iterator[Array]:
        from attitude_lab.logs.rosbag.reader import Recording

        if (out / "bag" / "metadata.yaml").exists():
            recording = Recording(out / "bag")
            yield from recording.blocks()
            notes.extend(recording.notes)
            if recording.is_whole:  # the plant's own last word, should it not have got here
                vars(ending).update(vars(recording.ending))

    try:
        summary = digest(scenario, blocks(), ending, out, arguments.csv, notes)
    except OSError:
        print(f"{ending.status}: {ending.reason or 'the bag is whole'}", file=sys.stderr)
        raise
    return conclude(scenario, summary, out, arguments.json)
