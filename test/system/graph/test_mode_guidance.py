"""Modes with their own guidance and controller, on the nodes and in replay."""

import json

from support import assert_graph_matches_loop

from attitude_lab.cli import main


def test_the_nodes_and_the_replay_follow_the_modes_as_the_loop_does(ros, plain, capsys):
    changes = {
        "duration": 8,
        "expect": {},
        "modes.charge.until.survey.at": 1,
        "modes.survey.guidance": None,
        "modes.survey.until.acquire.at": 3,
        "modes.acquire.until.downlink": {"after": 2},
    }
    assert assert_graph_matches_loop("mission-ground-pass", changes)["steps"] == 40
    differences = []
    for sets in ([], ["--set=modes.downlink.guidance.latitude=0"]):
        assert main(["replay", "out", "--json", *sets]) == 0
        differences.append(json.loads(capsys.readouterr().out))
    assert differences[0]["max_command_difference"] == 0
    assert 5 <= differences[1]["first_difference_time"] < 5.5
