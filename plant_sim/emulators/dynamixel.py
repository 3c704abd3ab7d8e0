"""Dynamixel X-series servos on a serial bus."""

import struct
from itertools import takewhile

from attitude_control.drivers.base import SetPoint
from attitude_control.drivers.dynamixel import (
    ALERT,
    ANGLE_UNIT,
    FIRMWARE,
    GOAL_SPEED,
    HARDWARE_ERROR,
    MODE,
    MOTION,
    SPEED_LIMIT,
    SPEED_MODE,
    SPEED_UNIT,
    STATUS_RETURN,
    TORQUE_ON,
    WATCHDOG,
    WATCHDOG_UNIT,
    Dynamixel,
    Register,
)
from plant_sim.emulators.base import Unit
from plant_sim.emulators.packets import packet, unpack

PING, READ, WRITE, STATUS, SYNC_READ, SYNC_WRITE = 0x01, 0x02, 0x03, 0x55, 0x82, 0x83
BAD_INSTRUCTION, OUT_OF_RANGE, NO_ACCESS = 2, 4, 7
BROADCAST, TABLE_SIZE, POSITION_MODE, OVERHEATED = 0xFE, 148, 3, 0x04
MODEL, MODEL_NUMBER, FIRMWARE_VERSION = Register(0, "<H"), 1030, 38  # an XM430-W210
# The addresses that the control table leaves out. The protocol makes reading one an access error.
EEPROM_GAPS = (14, 19), (28, 30), (40, 43), (56, 59), (61, 62)
GAPS = *EEPROM_GAPS, (66, 67), (71, 75), (86, 87), (92, 97), (99, 99)
UNDEFINED = frozenset(address for first, last in GAPS for address in range(first, last + 1))


class Servo(Unit):
    """A control table, as from the factory: in position mode, and with no watchdog."""

    def __init__(self, joint: str, address: int) -> None:
        super().__init__(joint, address)
        self.table, self.heard_at = bytearray(TABLE_SIZE), 0.0
        self.undefined = UNDEFINED
        self.put(MODEL, MODEL_NUMBER)
        self.put(FIRMWARE, FIRMWARE_VERSION)
        self.put(STATUS_RETURN, 2)
        self.put(MODE, POSITION_MODE)
        self.put(SPEED_LIMIT, 330)

    def power_cycle(self) -> None:
        """Only the EEPROM, which lies below torque enable, is kept."""
        self.table[TORQUE_ON.address :] = bytes(TABLE_SIZE - TORQUE_ON.address)
        self.put(STATUS_RETURN, 2)

    def get(self, register: Register) -> int:
        """An entry of the table."""
        return int(struct.unpack_from(register.layout, self.table, register.address)[0])

    def put(self, register: Register, *values: int) -> None:
        """Set an entry of the table."""
        struct.pack_into(register.layout, self.table, register.address, *values)

    def read(self, address: int, size: int) -> tuple[int, bytes]:
        """The error number and the bytes."""
        self.put(MOTION, round(self.speed / SPEED_UNIT), round(self.angle / ANGLE_UNIT))
        if address + size > TABLE_SIZE or self.undefined.intersection(
            range(address, address + size)
        ):
            return NO_ACCESS, b""
        return 0, bytes(self.table[address : address + size])

    def write(self, address: int, data: bytes) -> int:
        """Gives the error number. What lies below torque enable is locked while that is on."""
        locked = address < TORQUE_ON.address and self.get(TORQUE_ON)
        if locked or address + len(data) > MOTION.address:
            return NO_ACCESS
        if address == GOAL_SPEED.address:
            goal = int.from_bytes(data, "little", signed=True)
            if self.get(WATCHDOG) < 0 or abs(goal) > self.get(SPEED_LIMIT):
                return OUT_OF_RANGE
        self.table[address : address + len(data)] = data
        if self.get(HARDWARE_ERROR):
            self.put(TORQUE_ON, 0)
        return 0

    def mind_watchdog(self, now: float) -> None:
        """It runs only while the torque is on."""
        if self.get(TORQUE_ON) and 0 < self.get(WATCHDOG) * WATCHDOG_UNIT < now - self.heard_at:
            self.put(WATCHDOG, -1)
            self.put(GOAL_SPEED, 0)

    def drive(self) -> SetPoint | None:
        """Only velocity mode moves it."""
        if self.get(TORQUE_ON) and self.get(MODE) == SPEED_MODE:
            return SetPoint(self.get(GOAL_SPEED) * SPEED_UNIT, 0.0)
        return None

    def state(self) -> str:
        """One that holds still counts as off."""
        if self.get(HARDWARE_ERROR):
            return "error"
        if self.get(WATCHDOG) < 0:
            return "watchdog"
        return "driven" if self.drive() and self.get(GOAL_SPEED) else "off"

    def break_down(self) -> None:
        """A hardware error takes the torque off until a reboot."""
        self.put(HARDWARE_ERROR, OVERHEATED)
        self.put(TORQUE_ON, 0)


class DynamixelEmulator:
    """The servos answer only when asked."""

    def __init__(self, settings: Dynamixel) -> None:
        self.units = [Servo(name, joint.id) for name, joint in settings.joints.items()]
        self.pending, self.garbled = b"", False

    def power_cycle(self) -> None:
        """The servos' encoders are absolute, so they need no calibration."""
        for servo in self.units:
            servo.power_cycle()

    def receive(self, data: bytes, now: float) -> bytes:
        """Any instruction that a servo is addressed by feeds its watchdog."""
        packets, self.pending = unpack(self.pending + data)
        answers = []
        for address, body in packets:
            servos = {s.id: s for s in self.units if address in (s.id, BROADCAST)}
            for servo in servos.values():
                servo.heard_at = now
            answers += self._obey(servos, body[0], body[1:], address == BROADCAST)
        return b"".join(answers)

    def _obey(
        self, servos: dict[int, Servo], instruction: int, given: bytes, to_all: bool
    ) -> list[bytes]:
        address, size = (int.from_bytes(given[i : i + 2], "little") for i in (0, 2))
        if instruction == SYNC_WRITE:
            for start in range(4, len(given) - size, size + 1):
                if given[start] in servos:
                    servos[given[start]].write(address, given[start + 1 : start + 1 + size])
            return []
        if instruction == SYNC_READ:
            # Each servo waits for the answer of the one before it.
            talking = {each for each, servo in servos.items() if servo.get(STATUS_RETURN)}
            asked = [servos[each] for each in takewhile(talking.__contains__, given[4:])]
            return [self._status(servo, *servo.read(address, size)) for servo in asked]
        answers = []
        for servo in servos.values():
            if instruction == PING:
                identity = struct.pack("<HB", servo.get(MODEL), servo.get(FIRMWARE))
                answers.append(self._status(servo, 0, identity))
            elif instruction == READ:
                answers.append(self._status(servo, *servo.read(address, size)))
            else:
                error = servo.write(address, given[2:]) if instruction == WRITE else BAD_INSTRUCTION
                answers.append(self._status(servo, error, b""))
        return [] if to_all and instruction != PING else answers

    def _status(self, servo: Servo, error: int, data: bytes) -> bytes:
        error |= ALERT if servo.get(HARDWARE_ERROR) else 0
        sound = packet(servo.id, bytes([STATUS, error]) + data)
        return sound[:-1] + bytes([sound[-1] ^ 0x10]) if self.garbled else sound

    def tick(self, now: float) -> bytes:
        """Mind the watchdogs."""
        for servo in self.units:
            servo.mind_watchdog(now)
        return b""
