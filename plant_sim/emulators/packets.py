"""The framing of Dynamixel Protocol 2.0, from the manual and not from the maker's client."""

import struct

HEADER = b"\xff\xff\xfd\x00"
PATTERN, STUFFED = b"\xff\xff\xfd", b"\xff\xff\xfd\xfd"
LONGEST = 1024  # bytes after the length


def _remainder(byte: int) -> int:
    value = byte << 8
    for _ in range(8):
        value = (value << 1 ^ (0x8005 if value & 0x8000 else 0)) & 0xFFFF
    return value


_REMAINDERS = [_remainder(byte) for byte in range(256)]


def crc(data: bytes) -> bytes:
    """CRC-16 with the polynomial 0x8005, low byte first."""
    value = 0
    for byte in data:
        value = (value << 8 & 0xFFFF) ^ _REMAINDERS[value >> 8 ^ byte]
    return value.to_bytes(2, "little")


def packet(address: int, body: bytes) -> bytes:
    """The packet of an instruction and its parameters."""
    body = body.replace(PATTERN, STUFFED)
    framed = HEADER + struct.pack("<BH", address, len(body) + 2) + body
    return framed + crc(framed)


def unpack(stream: bytes) -> tuple[list[tuple[int, bytes]], bytes]:
    """The address and body of each sound packet, and the bytes that may begin another."""
    found: list[tuple[int, bytes]] = []
    while (start := stream.find(HEADER)) >= 0:
        stream = stream[start:]
        length = int.from_bytes(stream[5:7], "little")
        if len(stream) < 7 or (length <= LONGEST and len(stream) < 7 + length):
            return found, stream
        if 3 <= length <= LONGEST and crc(stream[: 5 + length]) == stream[5 + length : 7 + length]:
            found.append((stream[4], stream[7 : 5 + length].replace(STUFFED, PATTERN)))
            stream = stream[7 + length :]
        else:
            stream = stream[1:]
    return found, stream[-3:]
