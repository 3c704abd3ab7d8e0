"""Gives back the memory of the compiler, which a node needs only as it starts."""

import ctypes
import mmap
import re
import sys
from contextlib import suppress
from pathlib import Path

# A read-only mapping of LLVM, of which no page differs from the file.
_UNCHANGED = re.compile(
    r"^(\w+)-(\w+) r-.p .*libllvmlite\.so\n(?:(?!Anonymous:)[A-Z].*\n)*Anonymous: +0 kB\n"
    r"(?:(?!Swap:)[A-Z].*\n)*Swap: +0 kB$",
    re.MULTILINE,
)


def release_compiler() -> None:
    """Drop LLVM's pages, some 60 MB. The system maps them again if they are needed."""
    if "llvmlite" in sys.modules:
        with suppress(OSError):
            for start, end in _UNCHANGED.findall(Path("/proc/self/smaps").read_text()):
                address, length = int(start, 16), int(end, 16) - int(start, 16)
                arguments = ctypes.c_void_p(address), ctypes.c_size_t(length), mmap.MADV_DONTNEED
                ctypes.CDLL(None).madvise(*arguments)
