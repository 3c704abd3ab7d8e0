"""The recorder's writer."""

import gc
from pathlib import Path

from mcap.reader import make_reader
from mcap.records import ChunkIndex

from attitude_lab.logs.rosbag.writer import FILE_NAME, BagWriter, Topic


def test_the_index_is_whole_though_it_is_not_kept_in_memory():
    def held():
        return sum(type(each) is ChunkIndex for each in gc.get_objects())

    topic = Topic("/mode", "std_msgs/msg/String", "string data", "", latched=False)
    writer, before = BagWriter(Path("bag"), {"mode": topic}, ""), held()
    for time in range(50):
        writer.write("mode", time, bytes(8))
        writer.flush()
    assert held() <= before
    writer.close()
    with Path("bag", FILE_NAME).open("rb") as file:
        chunks = make_reader(file).get_summary().chunk_indexes
    assert [chunk.message_start_time for chunk in chunks] == list(range(50))
    assert {path.name for path in Path("bag").iterdir()} == {FILE_NAME, "metadata.yaml"}
