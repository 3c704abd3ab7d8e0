"""A pseudo-terminal with an emulated bus at its far end."""

import os
import select
import threading
import time
import tty
from contextlib import suppress
from pathlib import Path

from plant_sim.emulators.base import Bus

POLL_SECONDS = 0.05


class Terminal:
    """A thread answers the host at once, as a device would. Hold `lock` to touch the bus."""

    def __init__(self, bus: Bus, link: Path) -> None:
        self.bus, self.link, self.lock = bus, link, threading.Lock()
        self._ours, self._theirs = os.openpty()  # holding both keeps it alive between hosts
        tty.setraw(self._theirs)
        os.set_blocking(self._ours, False)
        self._plugged = True
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()
        link.symlink_to(os.ttyname(self._theirs))

    def _serve(self) -> None:
        while self._plugged:
            if select.select([self._ours], [], [], POLL_SECONDS)[0]:
                with self.lock, suppress(BlockingIOError):
                    self._send(self.bus.receive(os.read(self._ours, 4096), time.monotonic()))

    def _send(self, data: bytes) -> None:
        if data and self._plugged:
            with suppress(BlockingIOError):  # the host has stopped reading
                os.write(self._ours, data)

    def tick(self) -> None:
        """Let the devices' time pass. They go on when the line is unplugged."""
        with self.lock:
            self._send(self.bus.tick(time.monotonic()))

    def unplug(self) -> None:
        """As when a USB adapter is pulled out."""
        if self._plugged:
            self._plugged = False
            os.write(self._theirs, b"\0")  # wakes the thread
            self._thread.join()
            self.link.unlink(missing_ok=True)
            os.close(self._ours)
            os.close(self._theirs)
