"""Flies a board that runs exported C, in lockstep."""

import struct
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from typing import NamedTuple

import numpy as np

from attitude_control.compiler.c.export import FlightCode
from attitude_control.errors import AttitudeError, InputError
from attitude_lab.flight_code import protocol
from attitude_lab.flight_code.computer import FlightComputer
from attitude_lab.flight_code.emulator import emulated_board
from attitude_lab.flight_code.port import EMULATED, Address, Port, read_address
from attitude_lab.flight_code.project import flight_code_of
from attitude_lab.flight_code.protocol import CorruptFrameError, Frame, read_frame
from attitude_lab.scenario.model import Scenario

BLOCK = 64  # steps between two looks at progress and interrupts
FIRST_RETRY = 0.5  # s before the greeting is sent again; each later wait is twice as long
STATUS, USAGE = struct.Struct("<i"), struct.Struct("<III")


class Usage(NamedTuple):
    """What the steps since the greeting have cost. A board that does not measure gives zeros."""

    mean_ticks: int
    most_ticks: int
    stack: int  # bytes


class Board:
    """A board that has been greeted, and so is in its initial state."""

    def __init__(self, port: Port, address: Address, code: FlightCode) -> None:
        self._port, self._address, self._sequence = port, address, 0
        self.computer = FlightComputer(code.interface, self.step, block=BLOCK)
        self._lengths = {
            protocol.HELLO: len(code.build),
            protocol.STEP: STATUS.size + self.computer.outputs.nbytes,
            protocol.SELF_TEST: STATUS.size,
            protocol.USAGE: USAGE.size,
            protocol.REFUSED: 1,
        }
        if (build := self.restart()) != code.build:
            raise InputError(
                f"{address.name}: wrong build: the board runs {build!a}, and this scenario is "
                f"'{code.build}'. Their laws, gains, actuators or sensors differ: run `attitude "
                "codegen` on this scenario, with the same --set, and load the board again"
            )
        (step,) = STATUS.unpack(self._ask(protocol.SELF_TEST, b"", "in its self-test"))
        if step > 0:
            raise AttitudeError(
                f"{address.name}: the board fails its self-test at vector {step}, so it does not "
                "compute as the simulation does: check its compiler's options and its libm"
            )

    def restart(self) -> str:
        """Put the board's software in its initial state, and give its build."""
        with self._explained("when greeted"):
            return self._greet().decode("ascii", errors="replace")

    def usage(self) -> Usage:
        """Ask the board what its steps have cost."""
        return Usage(*USAGE.unpack(self._ask(protocol.USAGE, b"", "when asked for its usage")))

    def step(self, computer: FlightComputer) -> int:
        """Send the computer's inputs, fill in its outputs, and give the status."""
        when = f"at t = {computer.inputs[0]:g} s"
        answer = self._ask(protocol.STEP, computer.inputs.astype("<f8").tobytes(), when)
        computer.outputs[:] = np.frombuffer(answer, "<f8", offset=STATUS.size)
        return int(STATUS.unpack_from(answer)[0])

    def _ask(self, kind: int, payload: bytes, when: str) -> bytes:
        with self._explained(when):
            self._send(kind, payload)
            read = partial(self._port.read, deadline=time.monotonic() + self._address.timeout)
            if read(len(protocol.SYNC)) != protocol.SYNC:
                raise CorruptFrameError("it does not begin as a frame does")
            try:
                answer = read_frame(read, self._lengths)
            except TimeoutError:
                raise CorruptFrameError("it was cut short") from None
            if answer.kind == protocol.REFUSED:
                cause = protocol.REFUSALS.get(answer.payload[0], "it gave no known cause")
                fault = f"{when} the board received a corrupt frame ({cause})"
                raise AttitudeError(
                    f"{self._address.name}: {fault}: check the cable and the baud rate"
                )
            if (answer.kind, answer.sequence) != (kind, self._sequence):
                raise CorruptFrameError("it answers another request")
            return answer.payload

    def _send(self, kind: int, payload: bytes = b"", lead: bytes = b"") -> None:
        self._sequence = (self._sequence + 1) % 2**16
        self._port.write(lead + Frame(kind, self._sequence, payload).encoded())

    def _greet(self) -> bytes:
        """The board may still be starting, or be halfway through a frame of an earlier run."""
        end, wait = time.monotonic() + self._address.timeout, FIRST_RETRY
        fault: Exception = TimeoutError()
        while (now := time.monotonic()) < end:
            self._send(protocol.HELLO, lead=bytes(self.computer.inputs.nbytes + 16))
            read, wait = partial(self._port.read, deadline=min(now + wait, end)), 2 * wait
            recent = b""
            try:
                while True:
                    recent = recent[-1:] + read(1)
                    if isinstance(fault, TimeoutError):
                        fault = CorruptFrameError("what it sends is no answer to the greeting")
                    try:
                        answer = (
                            read_frame(read, self._lengths) if recent == protocol.SYNC else None
                        )
                    except CorruptFrameError as error:
                        answer, fault = None, error
                    if answer and (answer.kind, answer.sequence) == (
                        protocol.HELLO,
                        self._sequence,
                    ):
                        return answer.payload
            except TimeoutError:
                continue
        raise fault

    @contextmanager
    def _explained(self, when: str) -> Iterator[None]:
        name, timeout = self._address.name, self._address.timeout
        try:
            yield
        except CorruptFrameError as error:
            fault = f"{when} the board sent a corrupt frame ({error})"
            raise AttitudeError(f"{name}: {fault}: check the cable and the baud rate") from None
        except TimeoutError:
            fix = "check that it runs attitude_serve, or allow longer with PORT?timeout=SECONDS"
            fault = f"{when} the board was silent for {timeout:g} s"
            raise AttitudeError(f"{name}: {fault}: {fix}") from None
        except OSError as error:
            raise AttitudeError(f"{name}: {when} the line to the board was lost: {error}") from None


@contextmanager
def connected(port: str, scenario: Scenario) -> Iterator[Board]:
    """The board at a port, which must run this scenario's software. `qemu` makes one that does."""
    address, code = read_address(port), flight_code_of(scenario)
    with ExitStack() as stack:
        if address.name == EMULATED:
            place = stack.enter_context(emulated_board(scenario, code))
            address = address._replace(
                tcp=place,
            )
        yield Board(stack.enter_context(closing(Port(address))), address, code)
