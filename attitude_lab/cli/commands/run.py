"""attitude run"""

import sys
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from attitude_control.errors import InputError
from attitude_control.gnc.controllers.external import External
from attitude_control.kernel import Array
from attitude_lab.graph.description import describe, outside_topics
from attitude_lab.graph.overrides import Given, ParametersFile
from attitude_lab.graph.preflight import Claim, require_ros
from attitude_lab.graph.request import Request
from attitude_lab.graph.specification import Options, node_names
from attitude_lab.graph.windows import require_viser
from attitude_lab.results.files import check_csv, check_folder, claim_folder, digest
from attitude_lab.scenario.catalog import find, overrides
from attitude_lab.terminal import conclude, progress_bar


def main(arguments: Namespace) -> int:
    """Fly on the nodes, and make the summary and the report from the bag."""
    request = _request(arguments)
    if request.parameters:  # which are compared with the nodes' own
        require_ros()
    scenario, options, remarks = request.resolve()
    check_folder(arguments.out)
    require_ros()
    if arguments.view:
        require_viser()
    claim = Claim(options.namespace, outside_topics(scenario, options))
    check_csv(arguments.csv)
    is_new = not (arguments.out and arguments.out.exists())
    out = claim_folder(arguments.out, scenario.name)
    from attitude_lab.graph.processes import Processes
    from attitude_lab.graph.runner import WATCHER, run_graph

    options = replace(options, out=out, watchers=(WATCHER,))
    with Processes(describe(scenario, options), options) as processes:
        try:
            remarks += claim.confirm()
        except InputError:
            if is_new:
                out.rmdir()
            raise
        if isinstance(scenario.controller, External):
            print("Start your controller: it answers on torque_command.", file=sys.stderr)
        for line in (*remarks, *options.advice()):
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
            ending.changes = recording.ending.changes

    try:
        summary = digest(scenario, blocks(), ending, out, arguments.csv, notes)
    except OSError:
        print(f"{ending.status}: {ending.reason or 'the bag is whole'}", file=sys.stderr)
        raise
    return conclude(scenario, summary, out, arguments.json)


def _request(arguments: Namespace) -> Request:
    options = Options(
        Path(),
        realtime=arguments.realtime,
        arm=arguments.arm,
        monitors=("viewer", "visualizer") if arguments.view else (),
        has_frames=True,
        composed=arguments.composed,
        flight_computer=arguments.flight_computer,
        without=node_names(*arguments.without),
    )
    draft, changes = find(arguments.scenario), overrides(arguments.set)
    files = [ParametersFile(path, is_ours=True) for path in arguments.params_file]
    keys = [Given(key, value, changes.places[key]) for key, value in changes.items()]
    return Request(draft, options, arguments.namespace, arguments.hardware, files, keys)
