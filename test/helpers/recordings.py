"""Copies of a bag, as other recorders would have written them."""

import struct
from pathlib import Path

import yaml
from rosbags.highlevel import AnyReader
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer

UNSTAMPED = ("/scenario", "/parameter_events")


def rerecord(source, name, storage="mcap", compression=None, without=(), prefixes=("",), shift=0):
    """Write a bag's messages again with `rosbags`, which shares no code with our reader.

    Each prefix gives a copy of the topics in that namespace. `shift` seconds go onto every stamp.
    """
    writer = Writer(name, version=8, storage_plugin=StoragePlugin[storage.upper()])
    if compression:
        writer.set_compression(CompressionMode[compression.upper()], CompressionFormat.ZSTD)
    with AnyReader([source]) as reader, writer:
        copies = {
            each.topic: [
                writer.add_connection(prefix + each.topic, each.msgtype, typestore=reader.typestore)
                for prefix in prefixes
            ]
            for each in reader.connections
            if each.topic[1:] not in without
        }
        for connection, time, message in reader.messages():
            data = bytearray(message)
            if connection.topic not in UNSTAMPED:
                struct.pack_into("<i", data, 4, struct.unpack_from("<i", data, 4)[0] + shift)
            for copy in copies.get(connection.topic, ()):
                writer.write(copy, time + 1_800_000_000 * 10**9, bytes(data))
    return Path(name)


def with_scenario(source, name, text):
    """A copy that claims to have flown another scenario."""
    metadata = rerecord(source, name, without=["scenario"]) / "metadata.yaml"
    document = yaml.safe_load(metadata.read_text())
    document["rosbag2_bagfile_information"]["custom_data"] = {"attitude_stack_scenario": text}
    metadata.write_text(yaml.safe_dump(document))
    return Path(name)
