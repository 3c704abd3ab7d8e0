"""attitude reproduce"""

import json
from argparse import Namespace
from pathlib import Path

from attitude_control.errors import InputError
from attitude_lab.docgen.published import TITLE, markdown_lines
from attitude_lab.reproduce.cases import fly_cases
from attitude_lab.reproduce.table import terminal_lines


def main(arguments: Namespace) -> int:
    """Fly the cases, and print the paper's figure, ours and the verdict. Exits 1 on a miss."""
    if arguments.markdown:
        _check_page(arguments.markdown)
    outcomes = fly_cases(arguments.prefix)
    if arguments.markdown:
        arguments.markdown.write_text("\n".join(markdown_lines(outcomes)) + "\n", encoding="utf-8")
    print(json.dumps(outcomes) if arguments.json else "\n".join(terminal_lines(outcomes)))
    return 0 if all(outcome["passed"] for outcome in outcomes) else 1


def _check_page(path: Path) -> None:
    """Refuse, before the runs, a path that cannot be written or holds something else."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a+b") as file:
            file.seek(0)
            start = file.read(len(TITLE))
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None
    if start not in (b"", TITLE.encode()):
        raise InputError(f"{path}: exists and is not such a page: choose another name")
