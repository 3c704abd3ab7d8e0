"""Takes RCAC's coefficients from the telemetry of an earlier run."""

from pathlib import Path

from attitude_control.settings.tables import Table
from attitude_control.settings.units import NUMBER


def last_coefficients(path: Path) -> list[float]:
    """Those in the last row of a CSV of any length. Faults raise `ValueError`."""
    table = Table(path, last_row_only=True)
    if not table.has("coefficient_1"):
        hint = "give the file that `--csv` wrote for a run of rcac"
        raise ValueError(f"{path}: its first row has no `coefficient_1`: {hint}")
    if not table.rows or len(table.rows[-1][1]) < len(table.headings):
        raise ValueError(f"{path}: the last row is missing or cut short: end on a whole row")
    found: list[float] = []
    while table.has(name := f"coefficient_{len(found) + 1}"):
        found += table.column([name], NUMBER)
    return found
