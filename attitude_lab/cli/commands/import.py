"""attitude import"""

# ruff: noqa: N999  (a command's module has the command's name)

import json
from argparse import Namespace

from attitude_control.errors import InputError
from attitude_lab.logs.importing import Import
from attitude_lab.logs.page import describe, signal_table
from attitude_lab.scenario.model import load
from attitude_lab.terminal import print_table, print_warnings, printable


def main(arguments: Namespace) -> int:
    """Write a log file, and say what was inferred and how sure that is."""
    out = arguments.out
    found = Import(arguments.files, load(arguments.scenario) if arguments.scenario else None)
    log, text = found.log(), found.text(out.parent)
    if out.exists() and (not out.is_file() or out.read_bytes() != text.encode()):
        raise InputError(f"{out}: exists, and is kept: choose another name with --out")
    out.parent.mkdir(parents=True, exist_ok=True)
    out.write_text(text, encoding="utf-8")
    print_warnings(log.warnings)
    if arguments.json:
        inferred = [each._asdict() for each in found.inferences]
        result = {"file": str(out), "signals": list(log.signals), "inferred": inferred}
        print(json.dumps(result | {"warnings": log.warnings}))
        return 0
    print(printable(f"{out}: {describe(log)}"))
    print_table(signal_table(log))
    if found.inferences:
        print()
        print_table(found.inferences)
    return 0
