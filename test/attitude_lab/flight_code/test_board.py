"""`--flight-computer`: the generated board side, as a process here and on an emulated Cortex-M."""

import os
import select
import socket
import subprocess
import threading
import tty
from contextlib import contextmanager, suppress

import pytest
from exported import assert_same_flight, build, needs_compiler

import attitude_lab
from attitude_lab.flight_code.emulator import missing_tools
from attitude_lab.flight_code.port import read_address

pytestmark = needs_compiler
SHORT = {"duration": 3, "expect": None}


@pytest.fixture(scope="module")
def board(tmp_path_factory):
    """The address of a process on loopback that runs first-slew's board side."""
    folder = attitude_lab.codegen("first-slew", tmp_path_factory.mktemp("board")).folder
    program = build(folder, "board/link.c", "board/posix.c", "test/self_test.c")
    with subprocess.Popen([program], stdout=subprocess.PIPE, text=True) as process:
        yield process.stdout.readline().strip()
        process.kill()


@contextmanager
def serial_line(board, spoil=lambda way, count, data: data):
    """A pseudo-terminal that leads to the board. `spoil` may change each burst of bytes."""
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    done, line = threading.Event(), socket.create_connection(read_address(board).tcp)

    def relay():
        counts = {"to board": 0, "to host": 0}
        while not done.is_set():
            for source in select.select([ours, line.fileno()], [], [], 0.05)[0]:
                way, target = ("to board", line.fileno()) if source == ours else ("to host", ours)
                counts[way] += 1
                with suppress(OSError):
                    os.write(target, spoil(way, counts[way], os.read(source, 4096)))

    thread = threading.Thread(target=relay)
    thread.start()
    try:
        yield os.ttyname(theirs)
    finally:
        done.set()
        thread.join()
        for end in (ours, theirs, line.detach()):
            os.close(end)


def fly(port, **changes):
    return attitude_lab.simulate("first-slew", SHORT | changes, flight_computer=port)


def test_a_board_flies_as_the_python_does_over_tcp_and_a_serial_port(board, plain):
    expected = fly(None, seed=5)
    assert_same_flight(fly(board.replace("127.0.0.1", ""), seed=5), expected)
    with socket.create_connection(read_address(board).tcp) as line:
        line.sendall(b"\xa5\x5a\x01\x02\x00")  # an earlier host died halfway through a frame
    with serial_line(board) as port:
        assert_same_flight(fly(f"{port}?baud=921600", seed=5), expected)


def test_a_board_with_other_gains_is_refused(board, plain):
    with pytest.raises(attitude_lab.InputError, match="wrong build"):
        fly(board, **{"controller.kp": 0.2})


def flipped(data, place):
    return data[:place] + bytes([data[place] ^ 16]) + data[place + 1 :]


@pytest.mark.parametrize(
    ("way", "change", "cause"),
    [
        ("to host", lambda data: flipped(data, 20), "sent a corrupt frame (its checksum is wrong)"),
        ("to host", lambda data: flipped(data, 7), "sent a corrupt frame (no frame has"),
        ("to host", lambda data: data[1:], "sent a corrupt frame (it does not begin"),
        ("to host", lambda data: data[:-1], "sent a corrupt frame (it was cut short)"),
        ("to board", lambda data: flipped(data, 20), "received a corrupt frame (its checksum"),
        ("to host", lambda data: b"", "the board was silent for 1 s"),
    ],
)
def test_a_fault_on_the_line_ends_the_run_with_its_cause(board, plain, way, change, cause):
    def spoil(direction, count, data):
        return change(data) if (direction, count) == (way, 15) else data

    with serial_line(board, spoil) as port:
        result = fly(f"{port}?timeout=1")
    assert result.summary["status"] == "aborted"
    assert cause in result.summary["reason"]
    assert f"at t = {len(result.telemetry['t']) / 10:g} s" in result.summary["reason"]


def test_a_port_where_no_board_answers_is_reported(plain):
    with socket.create_server(("127.0.0.1", 0)) as deaf:
        port = f"tcp://{deaf.getsockname()[1]}?timeout=0.2"
        with pytest.raises(attitude_lab.AttitudeError, match="when greeted the board was silent"):
            fly(port)
    with pytest.raises(attitude_lab.AttitudeError, match="no-such-port: cannot be opened"):
        fly("no-such-port")


def test_tcp_is_loopback_unless_a_host_is_named():
    assert read_address("tcp://:5555").tcp == read_address("tcp://5555").tcp == ("127.0.0.1", 5555)
    assert read_address("tcp://bench.invalid:7").tcp == ("bench.invalid", 7)


@pytest.mark.skipif(bool(missing_tools()), reason=missing_tools())
def test_an_emulated_cortex_m_flies_as_the_python_does(plain):
    changes = {"duration": 6, "estimator": {"type": "mekf"}}
    assert_same_flight(fly("qemu", **changes), fly(None, **changes))
