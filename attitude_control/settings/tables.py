"""Reads a CSV of numbers over time, as people and spreadsheets save it."""

import csv
import itertools
import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from attitude_control.errors import InputError, error_path
from attitude_control.settings.text import MOST_DATA_BYTES, read_ends, read_text
from attitude_control.settings.units import ANGLE, TIME, Quantity

_HEADING = re.compile(r"(.*?)\s*(?:[(\[](.*)[)\]])?", re.DOTALL)
_STARTS_NUMBER = re.compile(r"[-+−–]?[.,]?\d")
_LONE_NUMBER = re.compile(r"[-+−–\d.,e]*\d\s*[a-z]{0,3}")
_GROUPED = re.compile(r"[-+−–]?[1-9]\d{0,2}[.,]\d{3}(?!\d)")
_COMMENT = re.compile(r"#(?!N/A$|[A-Z/0]+[!?]$)")  # but not a spreadsheet's #N/A or #DIV/0!
TIME_NAMES = ("t", "time", "at", "seconds")


class Table:
    """The cells under a row of headings such as `time (min)`. Faults raise `ValueError`.

    Titles, comments and empty rows are passed over. The cells may be parted by commas, semicolons
    or tabs, and with the latter two may have decimal commas. With `last_row_only`, the file may
    have any length.
    """

    def __init__(self, path: Path, last_row_only: bool = False) -> None:
        self.path = path
        try:
            text = read_ends(path) if last_row_only else read_text(path, MOST_DATA_BYTES)
        except InputError as error:
            raise ValueError(str(error)) from None
        lines = text.split("\n")
        data = [line for line in lines if _STARTS_NUMBER.match(line.lstrip(" \t\"';,"))]
        self._delimiter = next((d for d in ";\t|" if data and all(d in each for each in data)), ",")
        rows = self._rows(lines)
        first = next((i for i, (_, cells) in enumerate(rows) if _is_data(cells)), None)
        if first is None:
            raise ValueError(f"{path}: holds no rows of numbers")
        width = len(rows[first][1])
        while first and _LONE_NUMBER.fullmatch(rows[first - 1][1][0]):  # a row, and no title
            first -= 1
        self.headings = _headings([cells for _, cells in rows[:first] if sum(map(bool, cells)) > 1])
        self.rows = [(line, cells) for line, cells in rows[first:] if not _COMMENT.match(cells[0])]
        self._all_rows, self._last_row_only = self.rows, last_row_only
        if last_row_only:
            self.rows = [row for row in self.rows if _STARTS_NUMBER.match(row[1][0])][-1:]
        for line, cells in self.rows:
            if len(cells) > (len(self.headings) or width):
                cause = "more cells than columns: part them by semicolons if commas are decimal"
                raise ValueError(f"{self.place(line)}: {cause}")

    def place(self, line: int) -> str:
        """The file and a line of it, for a message."""
        return f"{self.path}: last row" if self._last_row_only else f"{self.path}:{line}"

    def _rows(self, lines: list[str]) -> list[tuple[int, list[str]]]:
        reader = csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True)
        try:
            rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
        except csv.Error as error:
            raise ValueError(f"{self.path}:{reader.line_num}: not CSV: {error}") from None
        for _, cells in rows:
            while cells and not cells[-1]:
                cells.pop()
        return [(line, cells) for line, cells in rows if cells]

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
                cell = self._decimal(row[index] if index < len(row) else "")
                value = _plain_number(cell) * size
                # The full reading is slow, and is needed only for a unit in the cell or a fault.
                is_plain = math.isfinite(value) and (unit or kind is not ANGLE)
                values.append(value if is_plain else float(kind.read(cell, unit)))
            except (ValueError, TypeError) as error:
                raise ValueError(f"{self.place(line)}: {names[0]}: {error}") from None
        return values

    def _decimal(self, cell: str) -> str:
        """A cell with a decimal point. `1,000` and `1.000` are refused where ambiguous."""
        if "," in cell and "." in cell:
            raise ValueError(f"{cell!r:.40} has a thousands separator: leave it out")
        mark = "," if "," in cell else "."
        doubtful = mark == "," or self._delimiter == ";"
        if doubtful and _GROUPED.match(cell) and mark not in self._decimal_marks:
            raise ValueError(f"{cell!r} could be thousands or a fraction: write it unambiguously")
        return cell.replace(",", ".")

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """The marks that some cell has where they can only be decimal."""
        cells = (cell for _, row in self._all_rows for cell in row if _STARTS_NUMBER.match(cell))
        return {mark for cell in cells if not _GROUPED.match(cell) for mark in ",." if mark in cell}

    def times(self) -> list[float]:
        """The column of times, which must rise from zero or later."""
        times = self.column(TIME_NAMES, TIME, 0)
        for (line, _), earlier, time in zip(self.rows, [-1e-300, *times], times, strict=False):
            if time <= earlier:
                raise ValueError(f"{self.path}:{line}: times must rise, from 0 on: sort the rows")
        return times


def _plain_number(cell: str) -> float:
    """The number, or NaN if the cell holds anything more or else."""
    try:
        return float(cell)
    except ValueError:
        return math.nan


def _headings(above: list[list[str]]) -> list[tuple[str, str]]:
    """The name and the unit of each column. The units may have a row of their own."""

    def parts(cells: list[str]) -> list[tuple[str, str]]:
        plain = (unicodedata.normalize("NFKC", cell).lstrip("# ") for cell in cells)
        return [(m[1].lower(), m[2] or "") for m in map(_HEADING.fullmatch, plain) if m]

    def has_time(cells: list[str]) -> bool:
        return any(name in TIME_NAMES for name, _ in parts(cells))

    if len(above) > 1 and has_time(above[-2]) and not has_time(above[-1]):
        pairs = zip(
            parts(above[-2]), itertools.chain(above[-1], itertools.repeat("")), strict=False
        )
        return [(name, unit or below.strip("[]()-")) for (name, unit), below in pairs]
    return parts(above[-1]) if above else []


def in_place_of_file(given: Any, keys: Sequence[str], read: Callable[[Path], Sequence[Any]]) -> Any:
    """Settings with these keys read from their `file`, so that a bag holds the values."""
    if not isinstance(given, dict) or given.get("file") is None:
        return given
    with error_path("file"):
        if any(given.get(key) is not None for key in keys):
            raise ValueError(f"give either `file` or `{'` and `'.join(keys)}`")
        values = read(Path(str(given["file"])))
    return {**given, "file": None, **dict(zip(keys, values, strict=True))}


def _is_data(cells: list[str]) -> bool:
    numeric = [bool(_STARTS_NUMBER.match(cell)) for cell in cells]
    return len(cells) > 1 and (numeric[0] or sum(numeric) > 1)
