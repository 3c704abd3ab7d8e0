"""The line to a board: a serial port, or TCP."""

import math
import socket
import time
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

from attitude_control.errors import AttitudeError, InputError, suggestion

EMULATED = "qemu"
LOOPBACK = "127.0.0.1"
OPTIONS = {"baud": 115200.0, "timeout": 5.0}  # the timeout is in s, for each answer
FORMS = f"give a serial port such as /dev/ttyACM0, tcp://HOST:PORT, or {EMULATED}"


class Address(NamedTuple):
    """Where a board is."""

    name: str  # the path of a serial port, or tcp://HOST:PORT
    tcp: tuple[str, int] | None
    baud: int
    timeout: float


def read_address(text: str) -> Address:
    """PORT, with any options after it as in /dev/ttyACM0?baud=921600&timeout=10."""
    name, _, query = text.strip().partition("?")
    options = OPTIONS | ({"timeout": 30.0} if name == EMULATED else {})
    for key, value in parse_qsl(query, keep_blank_values=True):
        if key not in OPTIONS:
            raise InputError(
                f"--flight-computer: unknown option {key!r:.30}: {suggestion(key, OPTIONS)}"
            )
        try:
            options[key] = float(value)
        except ValueError:
            options[key] = math.nan
        if not 0.0 < options[key] < 1e9:
            raise InputError(
                f"--flight-computer: {key} must be a positive number, not {value!r:.30}"
            )
    tcp = _host_and_port(name) if name.lower().startswith("tcp://") else None
    if not tcp and (not name or "://" in name):
        raise InputError(f"--flight-computer: {text!r:.60} is not a port: {FORMS}")
    return Address(name, tcp, int(options["baud"]), options["timeout"])


def _host_and_port(name: str) -> tuple[str, int] | None:
    """Without a host, it is this machine."""
    rest = name[len("tcp://") :]
    try:
        parts = urlsplit(f"tcp://{':' * rest.isdigit()}{rest}")
        return (parts.hostname or LOOPBACK, parts.port) if parts.port else None
    except ValueError:
        return None


class Port:
    """An open line. It raises `TimeoutError` for silence, and `OSError` if the line has gone."""

    def __init__(self, address: Address) -> None:
        self._socket: socket.socket | None = None
        try:
            if address.tcp:
                self._socket = _connected(address.tcp, address.timeout)
            else:
                import serial

                wait = address.timeout
                self._serial = serial.Serial(
                    address.name, address.baud, write_timeout=wait, exclusive=True
                )
        except (OSError, ValueError) as error:
            fix = "start the board first" if address.tcp else FORMS
            cause = getattr(error, "strerror", None) or error
            raise AttitudeError(f"{address.name}: cannot be opened ({cause}): {fix}") from None

    def write(self, data: bytes) -> None:
        """Send all of these bytes."""
        if self._socket:
            self._socket.sendall(data)
        else:
            self._serial.write(data)

    def read(self, count: int, deadline: float) -> bytes:
        """This many bytes, by a time on the monotonic clock."""
        data = b""
        while len(data) < count:
            if (left := deadline - time.monotonic()) <= 0.0:
                raise TimeoutError
            if self._socket:
                self._socket.settimeout(left)
                if not (more := self._socket.recv(count - len(data))):
                    raise ConnectionError("the board closed the connection")
            else:
                self._serial.timeout = left
                more = self._serial.read(count - len(data))
            data += more
        return data

    def close(self) -> None:
        """Let go of the line."""
        (self._socket or self._serial).close()


def _connected(place: tuple[str, int], timeout: float) -> socket.socket:
    """A board that is still starting is given until the timeout to listen."""
    deadline = time.monotonic() + timeout
    while True:
        try:
            line = socket.create_connection(place, timeout)
        except ConnectionRefusedError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.1)
        else:
            line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return line
