"""The `attitude` command. Only the chosen subcommand's module is imported."""

import argparse
import importlib
import logging
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from attitude_control.errors import AttitudeError, InputError


def parser() -> argparse.ArgumentParser:
    """The grammar of the command line."""
    top = argparse.ArgumentParser(
        prog="attitude",
        description="Fly spacecraft attitude control laws, on ROS 2 nodes or in one process.",
        epilog="Exit status: 0 done; 1 diverged, aborted or a case missed; 2 bad input.",
    )
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def add(
        name: str, text: str, scenario: bool = False, json: str = ""
    ) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=text, description=text)
        if scenario:
            command.add_argument("scenario", metavar="SCENARIO", help="a shipped name or a path")
            command.add_argument(
                "--set",
                action="append",
                default=[],
                metavar="KEY=VALUE",
                help="replace the value at a dotted path with YAML; may be repeated",
            )
        if json:
            command.add_argument("--json", action="store_true", help=f"print only {json}, as JSON")
        return command

    def add_files(command: argparse.ArgumentParser, out: str) -> None:
        command.add_argument("--out", type=_path, metavar="OUT", help=out)
        command.add_argument("--csv", type=_path, metavar="FILE", help="write the telemetry, in SI")

    run = add("run", "fly a scenario on the ROS 2 nodes", True, "the summary")
    add_files(run, "folder for the bag and the report (default: a new one under runs/)")
    run.add_argument("--realtime", action="store_true", help="follow the wall clock, not lockstep")
    run.add_argument("--namespace", default="", help="namespace of every node and topic")
    run.add_argument(
        "--hardware", metavar="FILE", help="drive the devices in this file, or `emulated` ones"
    )
    run.add_argument("--arm", action="store_true", help="let the hardware move once it is ready")
    simulate = add("simulate", "fly a scenario in one process, compiled", True, "the summary")
    add_files(simulate, "folder for a report (default: write none)")
    add("list", "name the shipped scenarios")
    add("show", "print a scenario as YAML, to copy", True)
    add("check", "validate a scenario, and print the gains it would fly", True)
    reproduce = add("reproduce", "fly the published cases and compare", json="the verdicts")
    reproduce.add_argument("prefix", nargs="?", default="", metavar="PREFIX", help="of their names")
    reproduce.add_argument("--markdown", type=_path, metavar="FILE", help="write them as a page")
    report = add("report", "write the report of a bag", json="the summary")
    report.add_argument("bag", type=_path, metavar="BAG", help="a bag, or the folder of a run")
    add_files(report, "folder for the report (default: beside the bag, or a new one under runs/)")
    return top


def _path(text: str) -> Path:
    return Path(os.path.expanduser(text))


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and give its exit status."""
    arguments = parser().parse_args(argv)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are tiny
    log = logging.getLogger("attitude_stack")
    log.handlers, log.level = [logging.StreamHandler()], logging.INFO
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    try:
        command = importlib.import_module(f"attitude_lab.commands.{arguments.command}")
        return int(command.main(arguments))
    except AttitudeError as error:
        print(error, file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        print(f"{error.filename or 'cannot write'}: {error.strerror or error}", file=sys.stderr)
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
    return 1
