"""The subcommands and options of `attitude`."""

import os
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from attitude_lab.graph.speed import Parser, read_speed

NEW_FOLDER = "(default: a new one under runs/)"
FLIGHT_COMPUTER = (
    "fly a board in lockstep: a serial port, tcp://HOST:PORT, or `qemu` to emulate one"
)


def parser() -> ArgumentParser:
    """The whole grammar."""
    top = Parser(
        prog="attitude",
        description="Fly spacecraft attitude control laws, on ROS 2 nodes or in one process.",
        epilog="Exit status: 0 done; 1 diverged, aborted or a case missed; 2 bad input.",
    )
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for add_group in (_flying, _scenarios, _bags, _studies, _flight_code):
        add_group(commands)
    _command(commands, "doctor", "say what is installed, what is missing and how to get it")
    return top


def _flying(commands: Any) -> None:
    run = _command(commands, "run", "fly a scenario on the ROS 2 nodes", "the summary")
    _scenario(run)
    _files(run, f"folder for the bag and the report {NEW_FOLDER}")
    run.add_argument(
        "--realtime",
        nargs="?",
        const=1.0,
        type=read_speed,
        metavar="FACTOR",
        help="follow the wall clock, or a multiple of it, and not lockstep",
    )
    run.add_argument("--composed", action="store_true", help="run the nodes in one process")
    run.add_argument("--flight-computer", metavar="PORT", help=FLIGHT_COMPUTER)
    _repeated(run, "--without", "NODE", "leave a node out, for one of your own")
    run.add_argument(
        "--params-file",
        action="append",
        default=[],
        type=_path,
        metavar="FILE",
        help="take ROS parameters, such as those of `ros2 param dump`; repeatable",
    )
    run.add_argument("--view", action="store_true", help="serve a live page, at a pace to watch")
    run.add_argument("--namespace", default="", help="namespace of every node and topic")
    run.add_argument(
        "--hardware", metavar="FILE", help="drive the devices in this file, or `emulated` ones"
    )
    run.add_argument("--arm", action="store_true", help="let the hardware move once it is ready")

    jog = _command(
        commands, "jog", "move one joint of a testbed briefly, and check its sign", "the verdict"
    )
    _scenario(jog)
    jog.add_argument("joint", metavar="JOINT", help="such as wheel_1 or gimbal_2")
    jog.add_argument(
        "--hardware", metavar="FILE", required=True, help="the testbed's file, or `emulated`"
    )
    jog.add_argument("--namespace", default="", help="namespace of every node and topic")

    simulate = _command(
        commands, "simulate", "fly a scenario in one process, compiled", "the summary"
    )
    _scenario(simulate)
    _files(simulate, "folder for a report (default: write none)")
    stand_ins = simulate.add_mutually_exclusive_group()
    stand_ins.add_argument(
        "--flight-code",
        type=_path,
        metavar="DIR",
        help="compile and fly the C that `codegen` wrote",
    )
    stand_ins.add_argument("--flight-computer", metavar="PORT", help=FLIGHT_COMPUTER)

    reproduce = _command(commands, "reproduce", "fly the published cases", "the verdicts")
    reproduce.add_argument("prefix", nargs="?", default="", metavar="PREFIX", help="of their names")
    reproduce.add_argument("--markdown", type=_path, metavar="FILE", help="write them as a page")


def _scenarios(commands: Any) -> None:
    urdf = _command(commands, "urdf", "print a scenario's spacecraft as a URDF")
    _scenario(urdf)
    urdf.add_argument("--namespace", default="", help="with which the links' names begin")
    _command(commands, "list", "name the shipped scenarios")
    _scenario(_command(commands, "show", "print a scenario as YAML, to copy"))
    _scenario(_command(commands, "check", "validate a scenario, and print the gains it would fly"))


def _bags(commands: Any) -> None:
    report = _command(
        commands, "report", "write the report of a bag or any other log", "the summary"
    )
    _bag(report)
    _files(report, "folder for the report (default: the run's, or a new one under runs/)")

    replay = _command(
        commands, "replay", "feed a run's bag to the laws, or any log to the filter", "the result"
    )
    _bag(replay)
    _repeated(replay, "--set", "KEY=VALUE", "change the flight software, as for `run`")
    replay.add_argument("--csv", type=_path, metavar="FILE", help="write the filter's estimates")
    replay.add_argument("--out", type=_path, help=f"folder for the filter's report {NEW_FOLDER}")

    export = _command(commands, "export", "write a log as CSV files, a CCSDS AEM or an STK file")
    _bag(export)
    export.add_argument("--out", type=_path, help=f"the file, or for CSV a folder {NEW_FOLDER}")
    export.add_argument(
        "--format",
        type=str.lower,
        choices=("csv", "aem", "stk"),
        help="(default: csv, unless OUT ends in .aem or .a)",
    )
    export.add_argument("--epoch", metavar="DATE", help="of t = 0 in an AEM or STK file, in UTC")

    text = "write a log file for some files, with the conventions that their data show"
    importer = _command(commands, "import", text, "what was inferred")
    importer.add_argument(
        "files", nargs="+", type=_path, metavar="FILE", help="logs of any kind, or their folder"
    )
    importer.add_argument(
        "--out", type=_path, default="log.yaml", metavar="FILE", help="(default: log.yaml)"
    )
    importer.add_argument("--scenario", help="gives the wheels' axes, if they are not x, y and z")

    text = "estimate inertia, balance, friction and sensor errors from a log"
    fit = _command(commands, "fit", text, "the estimates")
    _bag(fit, "log")
    _repeated(fit, "--set", "KEY=VALUE", "replace a value of the scenario, as for `run`")
    subjects = (
        "of inertia, balance, friction, gyro and magnetometer (default: all that the log has)"
    )
    _repeated(fit, "--for", "WHAT,...", subjects)
    fit.add_argument("--out", type=_path, metavar="FILE", help="write the fitted scenario")
    fit.add_argument(
        "--report", type=_path, metavar="FILE", help="(default: beside OUT, or under runs/)"
    )


def _studies(commands: Any) -> None:
    analyze = _command(
        commands, "analyze", "find the margins, the sizing and the pointing budget", "the results"
    )
    _scenario(analyze)
    analyze.add_argument("--out", type=_path, help=f"folder for the report {NEW_FOLDER}")
    analyze.add_argument(
        "--no-budget",
        dest="budget",
        action="store_false",
        help="skip the budget, which flies the run again for each source of error",
    )

    sweep = _command(commands, "sweep", "fly a grid of values, or random draws", "the counts")
    _dispersions(sweep, "draws at each point of the grid, each with its own noise")
    sweep.add_argument("--csv", type=_path, metavar="FILE", help="one row a run (default: in OUT)")
    sweep.add_argument(
        "--out", type=_path, help=f"folder for the report; without --csv {NEW_FOLDER}"
    )

    compare = _command(commands, "compare", "fly several controllers on one plant", "the table")
    _scenario(compare)
    compare.add_argument(
        "controllers",
        nargs="*",
        metavar="CONTROLLER",
        help="a type, or a mapping such as '{type: fgac, kp: 2}' (default: all that suit)",
    )
    compare.add_argument("--out", type=_path, help=f"folder for the report {NEW_FOLDER}")

    tune = _command(commands, "tune", "search the controller's gains", "the result")
    _dispersions(tune, "dispersed runs that judge each set of gains (default: 8)")
    tune.add_argument(
        "--minimize",
        default="settling_time",
        metavar="FIGURE",
        help="a standard figure, one of `expect`, or effort (default: settling_time)",
    )
    _repeated(
        tune, "--limit", "FIGURE=BOUND", "the most that any run may have, or for a margin the least"
    )
    _repeated(tune, "--gains", "NAME,NAME", "the gains to search (default: those that are derived)")
    tune.add_argument("--generations", type=int, default=25, metavar="N", help="(default: 25)")
    tune.add_argument(
        "--out", type=_path, default="tuned.yaml", metavar="FILE", help="(default: tuned.yaml)"
    )


def _flight_code(commands: Any) -> None:
    codegen = _command(commands, "codegen", "write the flight software as C99", "what was written")
    _scenario(codegen)
    codegen.add_argument("--out", type=_path, required=True, metavar="DIR", help="folder for the C")
    codegen.add_argument(
        "--horizon",
        metavar="TIME",
        help="how long the tables of the orbit and the field last, such as 2d (default: the run)",
    )
    codegen.add_argument(
        "--start", default="0", metavar="TIME", help="when those tables begin (default: t = 0)"
    )


def _command(commands: Any, name: str, text: str, json: str = "") -> ArgumentParser:
    command: ArgumentParser = commands.add_parser(name, help=text, description=text)
    if json:
        command.add_argument("--json", action="store_true", help=f"print only {json}, as JSON")
    return command


def _repeated(command: ArgumentParser, flag: str, form: str, text: str) -> None:
    command.add_argument(
        flag, action="append", default=[], metavar=form, help=f"{text}; repeatable"
    )


def _scenario(command: ArgumentParser) -> None:
    command.add_argument("scenario", metavar="SCENARIO", help="a shipped name or a path")
    _repeated(command, "--set", "KEY=VALUE", "replace the value at a dotted path with YAML")


def _bag(command: ArgumentParser, name: str = "bag") -> None:
    kinds = "a bag, the folder of a run, an AEM, an STK .a file, a CSV or a log file"
    command.add_argument(name, type=_path, metavar="LOG", help=kinds)
    command.add_argument("--scenario", help="what was flown, if the log does not hold it")
    command.add_argument("--namespace", help="which spacecraft, if the bag holds several")


def _files(command: ArgumentParser, out: str) -> None:
    command.add_argument("--out", type=_path, help=out)
    command.add_argument("--csv", type=_path, metavar="FILE", help="write the telemetry, in SI")


def _dispersions(command: ArgumentParser, runs: str) -> None:
    _scenario(command)
    forms = "[a, b, c], uniform(LOW, HIGH), normal(MEAN, DEV), attitude(ANGLE) or inertia(SHARE)"
    _repeated(command, "--vary", "KEY=VALUES", forms)
    command.add_argument("--runs", type=int, metavar="N", help=runs)
    command.add_argument("--workers", type=int, metavar="N", help="processes (default: all cores)")
    command.add_argument("--scheduler", metavar="ADDRESS", help="use this Dask cluster instead")


def _path(text: str) -> Path:
    return Path(os.path.expanduser(text))
