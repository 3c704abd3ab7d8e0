"""Reads the signals of a log from a CSV, block by block."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np

from attitude_control.errors import InputError, suggestion
from attitude_control.kernel import Array
from attitude_control.settings.csv_file import Block, CsvFile
from attitude_control.settings.text import read_start
from attitude_control.settings.units import Quantity
from attitude_lab.logs.cleaning import RawSeries, Rows, check_size
from attitude_lab.logs.headings import parse_headings, recognize, time_columns
from attitude_lab.logs.rotations import from_euler
from attitude_lab.logs.source import Column, Source, unit_size
from attitude_lab.logs.times import DAY_COUNTS, Clock

_CELL = re.compile(r"\s*([-+−–]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?)\s*([^\d\s.,:+-].*?)?\s*")


def open_csv(path: Path) -> CsvFile:
    """The layout of a file, which is refused if it is too long."""
    text = read_start(path)
    check_size(path, len(text) / (text.count("\n") + 1) or np.inf)
    try:
        return CsvFile(path, text)
    except ValueError as error:
        kinds = "a CSV, a bag, a CCSDS AEM, an STK .a file or a log file"
        raise InputError(f"{error}: a log is {kinds}") from None


class NumberColumn:
    """Turns one column's cells into SI. A cell that is no number gives NaN."""

    def __init__(self, file: CsvFile, index: int, quantity: Quantity, unit: str) -> None:
        self.index, self._file, self._quantity = index, file, quantity
        self._sizes = {"": unit_size(quantity, unit)}
        sample = [
            m for _, row in file.rows if index < len(row) and (m := _CELL.fullmatch(row[index]))
        ]
        for cell in sample:
            file.decimal(cell[1])  # refuses separators of thousands
        self._suffix = sample[0].string[sample[0].end(1) :] if sample else ""
        self.is_bare = not self._suffix and "," not in file.decimal_marks
        self.has_unit = bool(unit or self._suffix)
        self._size(self._suffix.strip())

    def _size(self, unit: str) -> float:
        if unit not in self._sizes:
            self._sizes[unit] = unit_size(self._quantity, unit)
        return self._sizes[unit]

    def read(self, rows: Block, numbers: Mapping[int, Array]) -> Array:
        """Most blocks have one unit in all cells or in none, and are read as a whole."""
        if self.index in numbers:
            return numbers[self.index] * self._size("")
        plain = cells = rows.cells(self.index)
        suffix = self._suffix
        if not self.is_bare:
            text = "\n".join(cells) + "\n"
            if text.count(suffix + "\n") != len(cells):
                return np.fromiter(map(self._cell, cells), float, len(cells))
            plain = text.replace(suffix + "\n", "\n").replace(",", ".").split("\n")[:-1]
        with suppress(ValueError):
            filled = [cell or "nan" for cell in plain] if "" in plain else plain
            return np.fromiter(map(float, filled), float, len(cells)) * self._size(suffix.strip())
        return np.fromiter(map(self._cell, cells), float, len(cells))

    def _cell(self, cell: str) -> float:
        if match := _CELL.fullmatch(cell):
            with suppress(ValueError):
                digits = self._file.decimal(re.sub("[−–]", "-", match[1]))
                return float(digits) * self._size(match[2] or "")
        return np.nan


class _Columns:
    """Finds a file's columns by what a source calls them."""

    def __init__(self, file: CsvFile, notes: list[str]) -> None:
        self.file, self.headings, self.notes = file, parse_headings(file), notes

    def index(self, column: Column) -> int:
        titles, count = self.file.titles, self.file.column_count
        wanted = str(column).lstrip("#% ")
        for names in (
            titles,
            [title.lower() for title in titles],
            [n for n, _ in self.file.headings],
        ):
            found = [i for i, name in enumerate(names) if name in (wanted, wanted.lower())]
            found = [i for i in found if titles[i] == wanted] or found
            if len(found) > 1:
                raise ValueError(f"several columns are headed `{wanted}`: give its number, from 1")
            if found:
                return found[0]
        if isinstance(column, int) and 1 <= column <= count:
            return column - 1
        hint = suggestion(wanted, titles) if titles else f"give its number, from 1 to {count}"
        raise ValueError(f"has no column `{column}`: {hint}")

    def clock(self, source: Source) -> tuple[list[int], Clock]:
        indices = [
            self.index(each) for each in source.time or time_columns(self.file, self.headings)
        ]
        heading = self.headings[indices[0]]
        stated = heading.unit or next((w for w in heading.words if w in (*DAY_COUNTS, "utc")), "")
        rows = [row for _, row in self.file.rows if len(row) > max(indices)]
        sample = [" ".join(row[i] for i in indices) for row in rows]
        if stated.lower() in ("utc", "unix") and not any(":" in cell for cell in sample):
            stated = ""
        clock = Clock(sample, source.time_unit or stated, source.time_format)
        if scales := {"gps", "tai", "tt"} & {*heading.words, heading.unit.lower()}:
            cause = f"its times seem to be in {scales.pop().upper()}, but are taken as they stand"
            self.notes.append(f"{self.file.path.name}: {cause}: set `time_offset` to convert them")
        self.notes += filter(None, [clock.assumed])
        return indices, clock

    def numbers(self, signal: str, source: Source) -> list[NumberColumn]:
        if not source.columns:
            if signal not in (found := recognize(self.file, signal)[0]):
                raise ValueError(f"its headings do not tell where `{signal}` is: give `columns`")
            source = source.model_copy(update={"columns": found[signal].columns})
            self.notes.append(f"{signal}: read from {', '.join(map(str, source.ordered()))}")
        quantity, columns = source.quantity(signal), []
        for index in map(self.index, source.ordered()):
            unit = source.unit or (self.headings[index].unit if signal != "sun" else "")
            try:
                columns.append(NumberColumn(self.file, index, quantity, unit))
            except ValueError as error:
                raise ValueError(f"column {self.headings[index].column}: {error}") from None
        return columns


def states_unit(file: CsvFile, signal: str, source: Source) -> bool:
    """Whether a signal's headings or cells carry its unit."""
    return all(column.has_unit for column in _Columns(file, []).numbers(signal, source))


def read_csv(
    file: CsvFile,
    sources: Mapping[str, Source],
    notes: list[str],
    progress: Callable[[float], None],
) -> dict[str, RawSeries]:
    """These signals, in one pass through the file."""
    finder, path = _Columns(file, notes), file.path
    keys = {name: (s.time, s.time_unit, s.time_format) for name, s in sources.items()}
    try:
        clocks = {keys[signal]: finder.clock(source) for signal, source in sources.items()}
        columns = {signal: finder.numbers(signal, source) for signal, source in sources.items()}
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    times, values = {key: Rows(path) for key in clocks}, {name: Rows(path) for name in sources}
    bare = sorted({each.index for readers in columns.values() for each in readers if each.is_bare})
    for rows, share in file.blocks():
        numbers = rows.numbers(bare)
        for key, (indices, clock) in clocks.items():
            parts = [rows.cells(i) for i in indices]
            joined = parts[0] if len(parts) == 1 else list(map(" ".join, zip(*parts, strict=True)))
            times[key].add(clock.read(joined))
        for signal, readers in columns.items():
            block = np.column_stack([reader.read(rows, numbers) for reader in readers])
            if signal == "attitude" and len(readers) == 3:
                if not readers[0].has_unit and (np.abs(block) > 2 * np.pi + 1e-3).any():
                    cause = "yaw, pitch and roll have no unit, and are too large for radians"
                    raise InputError(f"{path}: {cause}: give `unit: deg`, or use `attitude import`")
                block = from_euler(block, "ZYX")
            values[signal].add(block)
        progress(share)
    stamps, found = {key: each.whole() for key, each in times.items()}, {}
    for signal, readers in columns.items():
        names = ", ".join(str(finder.headings[reader.index].column) for reader in readers)
        origin = clocks[keys[signal]][1].origin
        source = f"{path.name}: {names}"
        found[signal] = RawSeries(stamps[keys[signal]], values[signal].whole(), source, origin)
    return found


def states_time_unit(file: CsvFile, source: Source) -> bool:
    """Whether a source's times are dates, or carry a unit."""
    return not _Columns(file, []).clock(source)[1].is_bare
