"""A python-can bus that paces what it sends, and names its faults."""

import errno
import time
from collections.abc import Iterator
from contextlib import contextmanager

from attitude_control.drivers.base import DeviceError
from attitude_control.drivers.slcan import SETTLING_SECONDS, open_adapter

FRAME_BITS = 135  # of the longest standard frame, with stuffing and the gap after it
LONGEST_BURST = 8  # frames; SocketCAN's default queue holds 10
RETRY_SECONDS = 0.001
UNPLUGGED = "the CAN bus has failed or is unplugged"


class CanBus:
    """Sends and receives standard frames. No call blocks for much longer than `patience`."""

    def __init__(self, interface: str, channel: str, bitrate: int, patience: float) -> None:
        import can  # slow to load, and most nodes never need it

        self.can, self.channel, self.bitrate, self.patience = can, channel, bitrate, patience
        self.is_serial = interface == "slcan"
        self.drained_at = 0.0  # when all that was sent will have left, on an otherwise idle wire
        with self.faults(f"{channel} cannot be opened"):
            if self.is_serial:
                self.bus = open_adapter(channel, bitrate)
            else:
                self.bus = can.Bus(channel, interface, bitrate=bitrate)

    @contextmanager
    def faults(self, what: str = UNPLUGGED) -> Iterator[None]:
        """Turn what python-can or a frame's decoder raises into a `DeviceError`."""
        try:
            yield
        except (self.can.CanError, OSError, ValueError, IndexError) as error:
            cause = error.__cause__ or error
            if getattr(cause, "errno", None) == errno.ENETDOWN:
                hint = f"sudo ip link set {self.channel} up type can bitrate {self.bitrate}"
                raise DeviceError(f"the link {self.channel} is down: run `{hint}`") from None
            if what == UNPLUGGED and isinstance(cause, ValueError | IndexError):
                what = "a corrupt CAN frame was received"
            raise DeviceError(f"{what}: {cause}") from None

    def offer(self, identifier: int, data: bytes | None) -> bool:
        """Queue a frame if there is room for it now. Without data it is a remote request."""
        message = self.can.Message(
            arbitration_id=identifier, data=data, is_extended_id=False, is_remote_frame=data is None
        )
        self._pace()
        with self.faults():
            try:
                self.bus.send(message, timeout=self.patience)
            except self.can.CanError as error:
                # A CAN socket selects as writable while the link's queue is full, so python-can's
                # timeout does not cover this.
                if error.error_code != errno.ENOBUFS:
                    raise
                return False
        return True

    def _pace(self) -> None:
        """Do not run far ahead of the wire: a serial adapter may drop what it has no room for."""
        now, frame_seconds = time.monotonic(), FRAME_BITS / self.bitrate
        self.drained_at = max(self.drained_at, now) + frame_seconds
        if (wait := self.drained_at - now - LONGEST_BURST * frame_seconds) > 0:
            time.sleep(wait)

    def send(self, identifier: int, data: bytes | None) -> None:
        """Queue a frame, and wait for room if need be."""
        deadline = time.monotonic() + self.patience
        while not self.offer(identifier, data):
            if time.monotonic() > deadline:
                raise DeviceError(
                    f"the transmit queue of {self.channel} has been full for {self.patience:g} s, "
                    "so no device acknowledges or the bus is overloaded: check power, wiring, "
                    "termination and bitrate"
                )
            time.sleep(RETRY_SECONDS)

    def receive(self) -> Iterator[tuple[int, bytes]]:
        """The identifier and the payload of each standard data frame that has come."""
        with self.faults():
            while (message := self.bus.recv(0)) is not None:
                other = message.is_extended_id or message.is_remote_frame or message.is_error_frame
                if not other:
                    yield message.arbitration_id, bytes(message.data)

    def close(self) -> None:
        """Closing a serial adapter discards the frames that it holds, and the last are the stop."""
        if self.is_serial:
            time.sleep(SETTLING_SECONDS)
        with self.faults():
            self.bus.shutdown()
