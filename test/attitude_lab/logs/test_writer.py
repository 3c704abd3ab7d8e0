"""The recorder's writer."""

from pathlib import Path

from mcap.reader import make_reader

from attitude_lab.logs.rosbag.writer import FILE_NAME, BagWriter, Topic


def test_the_index_lists_every_chunk_that_a_flush_ended():
    topic = Topic("/mode", "std_msgs/msg/String", "string data", "", latched=False)
    writer = BagWriter(Path("bag"), {"mode": topic}, "")
    for time in range(50):
        writer.write("mode", time, bytes(8))
        writer.flush()
    writer.close()
    with Path("bag", FILE_NAME).open("rb") as file:
        chunks = make_reader(file).get_summary().chunk_indexes
    assert [chunk.message_start_time for chunk in chunks] == list(range(50))
    assert {path.name for path in Path("bag").iterdir()} == {FILE_NAME, "metadata.yaml"}
