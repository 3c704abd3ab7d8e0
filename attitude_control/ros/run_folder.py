"""The scratch folder through which a run's processes and their starter tell each other things.

It holds how the run has ended, which a signal cannot say, and the names of the shared memory
that each process would leave behind if it were killed.
"""

import fcntl
import os
import shutil
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

FOLDER_VARIABLE = "ATTITUDE_STACK_RUN"
SHARED_MEMORY = Path("/dev/shm")
LOCK_SUFFIX = "_el"  # of the file that Fast DDS keeps locked while a segment's owner lives


class RunFolder(NamedTuple):
    """Every method does nothing where there is no folder, as for a node started by hand."""

    path: Path | None

    @classmethod
    def given(cls) -> "RunFolder":
        """That of this process."""
        named = os.environ.get(FOLDER_VARIABLE)
        return cls(Path(named) if named else None)

    def note_ending(self, status: str, reason: str) -> None:
        """The first ending that is noted stands."""
        if self.path:
            with suppress(OSError):  # a link is made in one step, and replaces nothing
                (self.path / "ending").symlink_to(f"{status}:{reason[:1000]}")

    def ending(self) -> tuple[str, str]:
        """The status and the reason; both are empty until one has been noted."""
        with suppress(OSError):
            if self.path:
                status, _, reason = os.readlink(self.path / "ending").partition(":")  # noqa: PTH115
                return status, reason
        return "", ""

    def note_segments(self) -> None:
        """Write down the segments of shared memory that this process owns."""
        if self.path:
            with suppress(OSError):
                (self.path / f"{os.getpid()}.segments").write_text("\n".join(_own_segments()))

    def remove(self) -> None:
        """Remove the segments of killed processes, and then the folder."""
        if self.path:
            with suppress(OSError):  # another process may be doing the same
                names = " ".join(each.read_text() for each in self.path.glob("*.segments")).split()
                for name in names:
                    _remove_if_abandoned(name)
            shutil.rmtree(self.path, ignore_errors=True)


def remove_own_segments() -> None:
    """At exit. Fast DDS keeps them while any object refers to a node, such as one half made."""
    with suppress(OSError):
        for segment in _own_segments():
            _remove(segment)


def _own_segments() -> list[str]:
    files = [Path(os.path.realpath(each)) for each in Path("/proc/self/fd").iterdir()]
    locks = (file.name for file in files if file.parent == SHARED_MEMORY)
    return [name.removesuffix(LOCK_SUFFIX) for name in locks if name.endswith(LOCK_SUFFIX)]


def _remove_if_abandoned(segment: str) -> None:
    with suppress(OSError), (SHARED_MEMORY / f"{segment}{LOCK_SUFFIX}").open("rb") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        _remove(segment)


def _remove(segment: str) -> None:
    for name in (segment, f"sem.{segment}_mutex", f"{segment}{LOCK_SUFFIX}"):
        (SHARED_MEMORY / name).unlink(missing_ok=True)
