"""Takes RCAC's coefficients from the telemetry of an earlier run."""

import csv
import re
from collections import deque
from pathlib import Path

from attitude_control.text import encoding_of
from attitude_control.units import NUMBER

LONGEST_LINE = 1_000_000


def last_coefficients(path: Path) -> list[float]:
    """Those in the last row of a CSV of any length. Faults raise `ValueError`."""
    try:
        with path.open("rb") as raw:
            encoding = encoding_of(raw.read(4))
        with path.open(encoding=encoding, errors="replace") as file:
            lines = filter(str.strip, iter(lambda: file.readline(LONGEST_LINE), ""))
            first = next(lines, "").lstrip("\ufeff").lower()
            if not re.search(r"\bcoefficient_1\b", first):
                mend = "give the file that `--csv` wrote for a run of rcac"
                raise ValueError(f"{path}: its first row has no `coefficient_1`: {mend}")
            delimiter = next((mark for mark in ";\t" if mark in first), ",")
            last = deque((line for line in lines if re.search(r"\d", line)), maxlen=1)
            names, *rows = csv.reader([first, *last], delimiter=delimiter, skipinitialspace=True)
    except OSError as error:
        raise ValueError(f"{path}: cannot be read: {error.strerror}") from None
    except csv.Error as error:
        raise ValueError(f"{path}: not CSV: {error}") from None
    if not rows or len(rows[0]) != len(names):
        raise ValueError(f"{path}: the last row is missing or cut short: end on a whole row")
    cells = {name.strip(): cell for name, cell in zip(names, rows[0], strict=True)}
    found: list[float] = []
    while (name := f"coefficient_{len(found) + 1}") in cells:
        try:
            found.append(NUMBER.read(cells[name].replace(",", ".")))
        except ValueError as error:
            raise ValueError(f"{path}: last row: {name}: {error}") from None
    return found
