"""attitude codegen"""

import json
from argparse import Namespace

from attitude_lab.flight_code.project import codegen
from attitude_lab.scenario.catalog import overrides
from attitude_lab.terminal import print_table, printable


def main(arguments: Namespace) -> int:
    """Write the C, and say what it is."""
    changes, start, horizon = overrides(arguments.set), arguments.start, arguments.horizon
    made = codegen(arguments.scenario, arguments.out, changes, start=start, horizon=horizon)
    if arguments.json:
        print(json.dumps(vars(made), default=str))
        return 0
    folders = sorted({path.relative_to(made.folder).parts[0] for path in made.files[2:]})
    tables = "none are needed, so it can run for any time"
    if made.tables:
        first, last = made.tables
        tables = f"{made.table_bytes / 1e3:.0f} kB, from t = {first:.0f} s to {last:.0f} s"
        tables += "; after that there is no control until new ones are loaded (see --horizon)"
    print(printable(f"{made.folder}: attitude.h and attitude.c, with {'/, '.join(folders)}/"))
    rows = [("build", made.build), ("tables", tables)]
    print_table(rows + [("warning", warning) for warning in made.warnings])
    return 0
