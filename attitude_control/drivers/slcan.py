"""A serial CAN adapter, read in whole lines."""

import re
from collections import deque
from typing import Any

SETTLING_SECONDS = 0.1  # after the port is opened
LONGEST_LINE = 160


def open_adapter(channel: str, bitrate: int) -> Any:
    """python-can's slcan bus, for `recv(0)`.

    Its own reader makes system calls for each byte, and falls behind on a busy computer. It also
    gives nothing for the adapter's acknowledgement, though frames wait behind that.
    """
    from can.interfaces.slcan import slcanBus

    lines: deque[bytes] = deque([b""])  # the last is unfinished

    class Adapter(slcanBus):
        def _read(self, timeout: float | None) -> str | None:
            port = self.serialPortOrig
            while len(lines) > 1 or port.in_waiting:
                if len(lines) == 1:
                    unfinished = lines.pop()[-LONGEST_LINE:]
                    lines.extend(re.split(b"[\r\a]", unfinished + port.read(port.in_waiting)))
                elif (line := lines.popleft()).startswith(b"t"):  # a standard data frame
                    return line.decode("latin-1")
            return None

    return Adapter(channel, bitrate=bitrate, sleep_after_open=SETTLING_SECONDS, timeout=0)
