"""The files of a sweep, which grow in order so that an interrupted one can go on."""

import csv
import fcntl
import itertools
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from attitude_control.errors import InputError
from attitude_lab.studies.batch import TRACE, Batch


class ResultStore:
    """The CSV, and beside it a hidden file with the study's fingerprint and each run's traces."""

    def __init__(self, path: Path, fingerprint: str, header: str) -> None:
        self.path, self._mark = path, fingerprint.encode()
        self._side_path = path.with_name(f".{path.name}.study")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            resuming = path.exists() and path.stat().st_size > 0
            if resuming and not self._is_ours(header):
                cause = "exists and is not this study's, so it is kept"
                raise InputError(f"{path}: {cause}: choose another name, or delete it")
            self._rows, self._side = path.open("a+b"), self._side_path.open("a+b")
            fcntl.flock(self._rows, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{path}: another sweep is writing it: wait for that one") from None
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror}") from None
        if not resuming:
            self._side.truncate(0)
            self.append(Batch(header, self._mark))
        self.done = self._drop_what_is_torn()

    def _is_ours(self, header: str) -> bool:
        if not self._side_path.exists():
            return False
        with self._side_path.open("rb") as side, self.path.open("rb") as rows:
            return side.read(len(self._mark)) == self._mark and rows.readline() == header.encode()

    def _drop_what_is_torn(self) -> int:
        """Cut both files to the runs that both hold whole, and count those."""
        traced = (self._side_path.stat().st_size - len(self._mark)) // TRACE.itemsize
        self._rows.seek(0)
        lengths = [
            len(line) for line in itertools.islice(self._rows, traced + 1) if line[-1:] == b"\n"
        ]
        self._rows.truncate(sum(lengths))
        self._side.truncate(len(self._mark) + (len(lengths) - 1) * TRACE.itemsize)
        self._rows.seek(0, os.SEEK_END)
        return len(lengths) - 1

    def append(self, batch: Batch) -> None:
        """Put the next runs on disk."""
        for file, data in ((self._side, batch.traces), (self._rows, batch.rows.encode())):
            file.write(data)
            file.flush()

    def close(self) -> None:
        """Release the files."""
        self._rows.close()
        self._side.close()

    def rows(self) -> Iterator[dict[str, str]]:
        """The rows so far."""
        with self.path.open(encoding="utf-8", newline="") as file:
            yield from csv.DictReader(file)

    def traces(self) -> np.ndarray:
        """The traces so far, by run, quantity and time, left on disk."""
        return np.memmap(self._side_path, TRACE, "r", offset=len(self._mark))
