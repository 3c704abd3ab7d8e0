"""The one CSV reader: it finds the delimiter, the headings and the rows of a file.

`tables.Table` takes the numbers of a setting from it and refuses any fault. A log takes its
columns block by block, and drops the rows that it cannot use.
"""

import csv
import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path

import numpy as np

from attitude_control.kernel import Array
from attitude_control.settings.text import read_blocks

STARTS_NUMBER = re.compile(r"[-+−–]?[.,]?\d")
GROUPED = re.compile(r"[-+−–]?[1-9]\d{0,2}[.,]\d{3}(?!\d)")
COMMENT = re.compile(r"#(?!N/A$|[A-Z/0]+[!?]$)")  # but not a spreadsheet's #N/A or #DIV/0!
TIME_NAMES = ("t", "time", "at", "seconds")
LONGEST_PREAMBLE = 200  # rows

# A name and a unit in brackets. A number right after the name is an index, as in q[0].
HEADING = re.compile(r"(.*?)\s*(?:(?!(?<=\S).\d+.$)[(\[](.*)[)\]])?", re.DOTALL)
_LONE_NUMBER = re.compile(r"[-+−–\d.,e]*\d\s*[a-z]{0,3}")
_ONLY_NUMBERS = re.compile(r"\s*\S*\d\S*(\s+(\S*\d\S*|(?i:nan)))+\s*")
_UNIT_ROW_START = re.compile(r"[(\[]?(s|sec|[muµn]s|min|h|d|utc|-)?[)\]]?", re.IGNORECASE)

Row = tuple[int, list[str]]  # a line's number and its cells


class CsvFile:
    """The layout of a file, found from its text or the start of it. Faults raise `ValueError`.

    Titles, comments and empty rows are passed over. The cells may be separated by commas,
    semicolons, tabs, bars or spaces. The headings may stand in a comment, and the units in a row
    of their own.
    """

    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        lines = text.split("\n")
        self.delimiter = _delimiter(lines)
        rows = self._split(lines)
        first = _first_row_of_data(rows)
        if first is None:
            raise ValueError(f"{path}: holds no rows of numbers")
        self.width = len(rows[first][1])
        while first and _LONE_NUMBER.fullmatch(rows[first - 1][1][0]):  # a row, and no title
            first -= 1
        self.first_line = rows[first][0]
        self.titles, self.headings = _headings([cells for _, cells in rows[:first]], self.width)
        self.rows = [(line, cells) for line, cells in rows[first:] if not COMMENT.match(cells[0])]

    def _split(self, lines: list[str]) -> list[Row]:
        if self.delimiter == " ":
            lines = [" ".join(re.sub(r"^\s*[#%]\s+", "#", line).split()) for line in lines]
        rows, reader = [], csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                rows.append((reader.line_num, [cell.strip() for cell in cells]))
        except csv.Error as error:
            raise ValueError(f"{self.path}:{reader.line_num}: not CSV: {error}") from None
        for _, cells in rows:
            while cells and not cells[-1]:
                cells.pop()
        return [(line, cells) for line, cells in rows if cells]

    @cached_property
    def decimal_marks(self) -> set[str]:
        """The marks that some cell has where they can only be decimal."""
        cells = (cell for _, row in self.rows for cell in row if STARTS_NUMBER.match(cell))
        return {mark for cell in cells if not GROUPED.match(cell) for mark in ",." if mark in cell}

    def decimal(self, cell: str) -> str:
        """A cell with a decimal point. `1,000` and `1.000` are refused where ambiguous."""
        if "," in cell and "." in cell:
            raise ValueError(f"{cell!r:.40} has a thousands separator: leave it out")
        mark = "," if "," in cell else "."
        doubtful = mark == "," or self.delimiter == ";"
        if doubtful and GROUPED.match(cell) and mark not in self.decimal_marks:
            raise ValueError(f"{cell!r} could be thousands or a fraction: write it unambiguously")
        return cell.replace(",", ".")

    @cached_property
    def column_count(self) -> int:
        """The number of headings, or without any the cells of the longest early row."""
        return len(self.headings) or max(len(cells) for _, cells in self.rows[:100])

    def blocks(self) -> Iterator[tuple["Block", float]]:
        """The whole file's rows, a few megabytes at a time, with the share read so far.

        A row with too many cells has only empty ones, and so has a last row that is cut short.
        """
        for text, share in read_blocks(self.path, skip=self.first_line - 1):
            lines = [line for line in text.split("\n") if line and line[0] != "#"]
            if lines and not text.endswith("\n") and self.delimiter != " ":
                is_cut = lines[-1].count(self.delimiter) < self.column_count - 1
                lines[-1] = self.delimiter if is_cut else lines[-1]
            if lines:
                yield Block(lines, self.delimiter, self.column_count), share


class Block:
    """Some rows. If each has one cell for each column, there are quicker ways to read them."""

    def __init__(self, lines: list[str], delimiter: str, count: int) -> None:
        self._lines, self._mark, self._count = lines, delimiter, count
        counts = set(map(str.count, lines, itertools.repeat(delimiter)))
        self._is_regular = delimiter != " " and counts == {count - 1}
        self._is_plain = self._is_regular and '"' not in "".join(lines)

    def numbers(self, columns: Sequence[int]) -> dict[int, Array]:
        """These columns, if they hold nothing but bare numbers; otherwise none of them."""
        if self._is_plain and columns:
            with suppress(ValueError):
                rows = np.loadtxt(self._lines, float, None, self._mark, usecols=columns, ndmin=2)
                return dict(zip(columns, rows.T, strict=True))
        return {}

    def cells(self, column: int) -> list[str]:
        """One column as text."""
        if self._is_plain and column == 0:
            return [line.partition(self._mark)[0] for line in self._lines]
        return self._cells[column :: self._count]

    @cached_property
    def _cells(self) -> list[str]:
        if self._is_regular:
            return self._mark.join(self._lines).replace('"', "").split(self._mark)
        count, blank = self._count, [""] * self._count
        rows = (blank if any(map(str.strip, r[count:])) else r for r in map(self._row, self._lines))
        return [cell for row in rows for cell in (row + blank)[:count]]

    def _row(self, line: str) -> list[str]:
        """One line at a time, so that a stray quotation mark spoils no other."""
        if self._mark == " ":
            return line.split()
        if '"' not in line:
            return line.split(self._mark)
        with suppress(csv.Error):
            return next(csv.reader([line], delimiter=self._mark, skipinitialspace=True))
        return []


def _delimiter(lines: list[str]) -> str:
    data = [line for line in lines if STARTS_NUMBER.match(line.lstrip(" \t\"';,"))][-1000:]
    data = data or [line for line in lines[-100:] if line.strip()]
    for mark in ";\t|,":
        if 2 * sum(mark in line for line in data) > len(data):
            return mark
    return " " if 2 * sum(bool(_ONLY_NUMBERS.fullmatch(line)) for line in data) > len(data) else ","


def _is_data(cells: list[str]) -> bool:
    numeric = [bool(STARTS_NUMBER.match(cell)) for cell in cells]
    return len(cells) > 1 and not COMMENT.match(cells[0]) and (numeric[0] or sum(numeric) > 1)


def _first_row_of_data(rows: list[Row]) -> int | None:
    """Numbers in a preamble are told from the data by the row of headings that follows them."""
    data = [i for i, (_, cells) in enumerate(rows[: 5 * LONGEST_PREAMBLE]) if _is_data(cells)]
    if not data:
        return next((i for i, (_, cells) in enumerate(rows) if _is_data(cells)), None)
    usual = Counter(len(rows[i][1]) for i in data).most_common(1)[0][0]
    for i, (_, cells) in enumerate(rows[: min(LONGEST_PREAMBLE, data[-1])]):
        if len(cells) >= usual and not any(map(STARTS_NUMBER.match, cells)):
            return next(row for row in data if row > i)
        if len(cells) == usual and _is_data(cells):
            break
    return data[0]


def _headings(above: list[list[str]], width: int) -> tuple[list[str], list[tuple[str, str]]]:
    """Each column's title as written, and its name in lower case with its unit."""
    above = [cells for cells in above if sum(map(bool, cells)) > 1]
    above = [cells for cells in above if len(cells) >= width - 1] or above
    if not above:
        return [], []

    def parts(cells: list[str]) -> list[tuple[str, str]]:
        plain = (unicodedata.normalize("NFKC", cell).lstrip("#% ") for cell in cells)
        return [(m[1].lower(), m[2] or "") for m in map(HEADING.fullmatch, plain) if m]

    def has_time(cells: list[str]) -> bool:
        return any(name in TIME_NAMES or name.startswith("time") for name, _ in parts(cells))

    names, units = above[-1], list[str]()
    if len(above) > 1 and not has_time(names):
        repeats = _UNIT_ROW_START.fullmatch(names[0].lstrip("# ")) and len(set(names)) < len(names)
        names, units = (above[-2], names) if has_time(above[-2]) or repeats else (names, [])
    pairs = zip(parts(names), itertools.chain(units, itertools.repeat("")), strict=False)
    headings = [(name, unit or below.strip("#[]()- ")) for (name, unit), below in pairs]
    return [title.lstrip("#% ") for title in names], headings
