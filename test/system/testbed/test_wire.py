"""The bytes on the wire, against what the makers publish, and with noise in them."""

import math
import struct
from pathlib import Path

import pytest
from fuzzing import SEEDED
from hypothesis import example, given
from hypothesis import strategies as st

from attitude_control.drivers import cansimple
from attitude_control.drivers.base import DeviceError, DrivenMotor, SetPoint
from attitude_control.drivers.cansimple import Frame
from attitude_control.drivers.dynamixel import MOTION, Dynamixel, Register, ServoBus
from attitude_control.drivers.odrive import Odrive, OdriveBus
from plant_sim.emulators.dynamixel import DynamixelEmulator
from plant_sim.emulators.odrive import OdriveEmulator
from plant_sim.emulators.packets import packet, unpack
from plant_sim.emulators.terminal import Terminal


def dxl(text):
    return bytes.fromhex("FF FF FD 00 " + text)


# The worked examples of ROBOTIS's e-Manual, "Protocol 2.0".
PING, PONG = dxl("01 03 00 01 19 4E"), dxl("01 07 00 55 00 06 04 26 65 5D")
PING_ALL, PONG_2 = dxl("FE 03 00 01 31 42"), dxl("02 07 00 55 00 06 04 26 6F 6D")
READ = dxl("01 07 00 02 84 00 04 00 1D 15")
WRITE, WRITTEN = dxl("01 09 00 03 74 00 00 02 00 00 CA 89"), dxl("01 04 00 55 00 A1 0C")
SYNC_READ = dxl("FE 09 00 82 84 00 04 00 01 02 CE FA")
AT_166, AT_2079 = dxl("01 08 00 55 00 A6 00 00 00 8C C0"), dxl("02 08 00 55 00 1F 08 00 00 BA BE")
SYNC_WRITE = dxl("FE 11 00 83 74 00 04 00 01 96 00 00 00 02 AA 00 00 00 82 87")

SERVOS = {"joints": {"gimbal_1": {"id": 1}, "gimbal_2": {"id": 2}}, "timeout": 1}
AXES = {"joints": {"wheel_1": {"id": 1}}, "firmware": "0.6", "max_current": 10, "timeout": 60}


class Deaf:
    """The far end of a line that only takes notes."""

    heard = b""

    def receive(self, data, now):
        self.heard += data
        return b""


@pytest.fixture
def line():
    terminal = Terminal(Deaf(), Path("port"))
    yield terminal
    terminal.unplug()


@pytest.fixture
def servos(line):
    """The driver, with the maker's client reading `answer` after each packet that it `sent`."""
    motors = [DrivenMotor(f"gimbal_{i}", i, "", True, 1.0) for i in (1, 2)]
    bus = ServoBus(Dynamixel(port="port", **SERVOS), motors)
    bus.sent, bus.answer, bus.limits, waiting = [], b"", [1023, 1023], bytearray()

    def write(data):
        bus.sent.append(bytes(data))
        waiting[:] = bus.answer
        return len(data)

    def read(size):
        taken = bytes(waiting[: max(size, 0)])
        del waiting[: len(taken)]
        return taken

    bus.port.writePort, bus.port.readPort = write, read
    bus.port.isPacketTimeout = lambda: not waiting
    bus.health_due, bus.quiet_seconds = math.inf, 0.0
    yield bus
    bus.close()


def test_the_dynamixel_driver_sends_and_reads_the_manuals_packets(servos):
    servos._put(Register(116, "<i"), [150, 170])
    servos.answer = AT_166 + AT_2079
    assert servos._get(Register(132, "<i")) == [(166,), (2079,)]
    assert servos.sent == [SYNC_WRITE, SYNC_READ]


@pytest.mark.parametrize(
    ("asked", "answer"),
    [
        (PING, PONG),
        (PING_ALL, PONG + PONG_2),
        (READ, AT_166),
        (WRITE, WRITTEN),
        (SYNC_READ, AT_166 + AT_2079),
        (SYNC_WRITE, b""),
    ],
)
def test_the_emulated_servos_give_the_manuals_answers(asked, answer):
    bus = DynamixelEmulator(Dynamixel(**SERVOS))
    bus.units[0].angle, bus.units[1].angle = (math.tau * count / 4096 for count in (166, 2079))
    assert b"".join(bus.receive(bytes([byte]), 0.0) for byte in asked) == answer


def status(address, data, error=0):
    return packet(address, bytes([0x55, error]) + data)


def test_speeds_are_signed_in_units_of_the_control_table(servos):
    servos.write([SetPoint(rpm * math.tau / 60, 0.0) for rpm in (-22.9, 0.229)])
    assert servos.sent[0][7:-2] == bytes.fromhex("83 6800 0400 01 9CFFFFFF 02 01000000")
    # A speed of -1 before a position of 253 holds FF FF FD, which is stuffed.
    stuffed = status(1, bytes.fromhex("FFFFFFFF FD000000"))
    assert bytes.fromhex("FF FF FD FD") in stuffed
    servos.answer = stuffed + status(2, struct.pack("<ii", 100, -1024))
    first, second = servos.read()
    assert first == pytest.approx((253 * math.tau / 4096, -0.229 * math.tau / 60))
    assert second == pytest.approx((-math.pi / 2, 22.9 * math.tau / 60))


@pytest.mark.parametrize("size", [6, 7, 35])
def test_a_sound_packet_of_another_length_is_not_read_as_the_answer(servos, size):
    servos.answer = status(1, bytes([1] * size)) + status(2, bytes([1] * size))
    with pytest.raises(DeviceError, match="gimbal_1"):
        servos.read()


def test_no_flipped_bit_goes_unnoticed(servos):
    sound = b"".join(status(i, struct.pack("<ii", 7, 9)) for i in (1, 2))
    for bit in range(8 * len(sound)):
        servos.answer = (int.from_bytes(sound, "big") ^ 1 << bit).to_bytes(len(sound), "big")
        with pytest.raises(DeviceError):
            servos.read()


BODIES = st.binary(max_size=12) | st.lists(st.sampled_from(b"\xff\xfd\0\1\4"), max_size=12).map(
    bytes
)
PACKETS = st.builds(
    lambda address, first, rest: packet(address, bytes(first) + rest),
    st.sampled_from([1, 2, 3, 0xFE]),
    st.sampled_from([[], [1], [2], [3], [0x55], [0x55, 0], [0x55, 0x80], [0x82], [0x83]]),
    BODIES | st.binary(min_size=8, max_size=8),
)
STREAMS = st.lists(PACKETS | BODIES | st.just(dxl("01")), max_size=5).map(b"".join)


@SEEDED
@given(stream=STREAMS)
@example(stream=status(1, bytes(6)) + status(2, bytes(6)))
def test_a_reading_comes_only_from_a_sound_packet(servos, stream):
    servos.answer = stream
    try:
        values = servos._get(MOTION)
    except DeviceError:
        return
    for address, each in enumerate(values, 1):
        assert status(address, struct.pack("<ii", *each)) in stream


@SEEDED
@given(stream=STREAMS)
def test_the_emulated_servos_recover_from_any_bytes(stream):
    bus = DynamixelEmulator(Dynamixel(**SERVOS))
    bus.receive(stream + bytes(1040), 0.0)
    assert bus.receive(PING, 0.0)[:8] == PONG[:8]


@SEEDED
@given(body=BODIES.filter(len))
def test_stuffing_is_undone(body):
    assert unpack(packet(1, body))[0] == [(1, body)]


@pytest.fixture
def axes(line):
    driver = Odrive(interface="slcan", channel="port", **AXES)
    bus = OdriveBus(driver, [DrivenMotor("wheel_1", 1, "", False, 50 * math.tau)])
    yield bus
    bus.close()


def test_the_heartbeats_in_odrives_can_guide():
    # Its candump of two axes, one idle and one in closed loop.
    for identifier, text, node, state in [(0x001, "01", 0, 1), (0x021, "08", 1, 8)]:
        data = bytes.fromhex(f"00 00 00 00 {text} 00 00 00")
        assert cansimple.decode(identifier, data) == (node, Frame.HEARTBEAT, (0, state, 0))


def test_the_odrive_driver_sends_the_frames_of_the_makers_tables(axes):
    # Ids and offsets are those of can_simple.cpp (0.5.6) and can_simple_messages.hpp (0.6).
    sent = []
    axes.link.bus.send = lambda frame, timeout: sent.append(
        f"{frame.arbitration_id:03X}#{frame.data.hex().upper()}"
    )
    axes.motors[1] = axes.motors[1]._replace(holds_speed=True)
    axes.latest[1, Frame.ESTIMATES] = (0.0, 1.0)
    axes.enable()
    axes._take_up(1)
    axes.write([SetPoint(0.0, -2.0)])
    axes.disable()
    assert sent == [
        "02F#0000484200002041",  # limits: 50 turns/s, 10 A
        "02B#0100000001000000",  # torque control, passthrough
        "02E#00000000",  # no torque
        "038#00",  # clear errors
        "027#08000000",  # closed loop
        "02D#0000803F00000000",  # the present 1 turn/s, and no torque
        "02B#0200000001000000",  # speed control, passthrough
        "02D#00000000000000C0",  # no speed, and -2 N m
        "027#01000000",  # idle
    ]


def test_a_parameter_is_written_as_in_odrives_example():
    # can_param_access.py packs the opcode, the endpoint, a reserved byte and the value.
    ours = cansimple.encode(0, Frame.WRITE_PARAMETER, 1, 387, struct.pack("<f", 1.234))
    assert ours == (0x04, struct.pack("<BHBf", 0x01, 387, 0, 1.234))


LINES = st.builds(
    "{}{}{}{}\r".format,
    st.sampled_from("ttttTrRdDbBxz"),
    st.sampled_from(["021", "029", "020", "024", "027", "02D", "02E", "038", "7FF", "-21", "2"]),
    st.sampled_from([*"88880149F-", ""]),
    st.one_of(st.binary(min_size=8, max_size=8), st.binary(max_size=9)).map(bytes.hex),
).map(str.encode)
NOISE = st.lists(LINES | st.binary(max_size=8), max_size=6).map(b"".join)


@SEEDED
@given(noise=NOISE)
@example(noise=b"\xff\r")
@example(noise=b"t0\r")
@example(noise=b"B2000000C0")  # the end of a frame, from an adapter that was left open
def test_the_odrive_driver_names_a_bad_frame_and_reads_past_it(axes, monkeypatch, noise):
    class Port:
        waiting = bytearray(noise + b"\rt02980000803F000000C0\r")
        in_waiting = property(lambda self: len(self.waiting))

        def read(self, size):
            taken = bytes(self.waiting[: min(size, 7)])
            del self.waiting[: len(taken)]
            return taken

    axes.latest.clear()
    with monkeypatch.context() as patch:
        patch.setattr(axes.link.bus, "serialPortOrig", Port())
        for _ in range(len(noise) + 1):
            try:
                axes._receive()
            except DeviceError as error:
                assert b"t" in noise and "a corrupt CAN frame was received" in str(error)  # noqa: PT017
    assert axes.latest[1, Frame.ESTIMATES] == (1.0, -2.0)


@SEEDED
@given(noise=NOISE)
def test_the_emulated_axes_recover_from_any_bytes(noise):
    bus = OdriveEmulator(Odrive(**AXES))
    bus.receive(b"O\r" + noise + b"\rO\r", 0.0)
    bus.units[0].drive()
    assert bus.tick(0.0).startswith(b"t0218")
