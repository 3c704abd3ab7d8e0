"""Reads a CSV of numbers over time, as people and spreadsheets save it."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from attitude_control.errors import InputError, error_path
from attitude_control.settings.csv_file import STARTS_NUMBER, TIME_NAMES, CsvFile
from attitude_control.settings.text import MOST_DATA_BYTES, read_ends, read_text
from attitude_control.settings.units import ANGLE, TIME, Quantity


class Table:
    """The cells under a row of headings such as `time (min)`. Any fault raises `ValueError`.

    With `last_row_only`, the file may have any length.
    """

    def __init__(self, path: Path, last_row_only: bool = False) -> None:
        self.path, self._last_row_only = path, last_row_only
        try:
            text = read_ends(path) if last_row_only else read_text(path, MOST_DATA_BYTES)
        except InputError as error:
            raise ValueError(str(error)) from None
        self._file = CsvFile(path, text)
        self.headings, self.rows = self._file.headings, self._file.rows
        if last_row_only:
            self.rows = [row for row in self.rows if STARTS_NUMBER.match(row[1][0])][-1:]
        for line, cells in self.rows:
            if len(cells) > (len(self.headings) or self._file.width):
                cause = "more cells than columns: with decimal commas, separate cells by semicolons"
                raise ValueError(f"{self.place(line)}: {cause}")

    def place(self, line: int) -> str:
        """The file and a line of it, for a message."""
        return f"{self.path}: last row" if self._last_row_only else f"{self.path}:{line}"

    def has(self, *names: str) -> bool:
        """Whether a column has one of these headings."""
        return any(name in names for name, _ in self.headings)

    def column(
        self, names: Sequence[str], kind: Quantity, position: int | None = None
    ) -> list[float]:
        """The column with one of these headings, in SI; in a file with none, that at `position`."""
        found = [(i, unit) for i, (name, unit) in enumerate(self.headings) if name in names]
        if not self.headings and position is not None:
            found = [(position, "")]
        if len(found) != 1:
            heading = f"{names[0]} ({kind.si})" if kind.si else names[0]
            raise ValueError(f"{self.path}: expected one column headed `{heading}`")
        index, unit = found[0]
        values, size = [], math.nan
        with suppress(ValueError):  # then each cell needs a unit of its own, or is refused below
            size = float(kind.read(1.0, unit))
        for line, row in self.rows:
            try:
                cell = self._file.decimal(row[index] if index < len(row) else "")
                value = _plain_number(cell) * size
                # The full reading is slow, and is needed only for a unit in the cell or a fault.
                is_plain = math.isfinite(value) and (unit or kind is not ANGLE)
                values.append(value if is_plain else float(kind.read(cell, unit)))
            except (ValueError, TypeError) as error:
                raise ValueError(f"{self.place(line)}: {names[0]}: {error}") from None
        return values

    def times(self) -> list[float]:
        """The column of times, which must rise from zero or later."""
        times = self.column(TIME_NAMES, TIME, 0)
        for (line, _), earlier, time in zip(self.rows, [-1e-300, *times], times, strict=False):
            if time <= earlier:
                raise ValueError(f"{self.path}:{line}: times must rise from 0: sort the rows")
        return times


def _plain_number(cell: str) -> float:
    """The number, or NaN if the cell holds anything more or else."""
    try:
        return float(cell)
    except ValueError:
        return math.nan


def in_place_of_file(given: Any, keys: Sequence[str], read: Callable[[Path], Sequence[Any]]) -> Any:
    """Settings with these keys read from their `file`, so that a bag holds the values."""
    if not isinstance(given, dict) or given.get("file") is None:
        return given
    with error_path("file"):
        if any(given.get(key) is not None for key in keys):
            raise ValueError(f"give either `file` or `{'` and `'.join(keys)}`")
        values = read(Path(str(given["file"])))
    return {**given, "file": None, **dict(zip(keys, values, strict=True))}
