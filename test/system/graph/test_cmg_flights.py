"""RCAC and the near-minimum-time slew give the same numbers on the nodes as in process."""

import pytest
from support import assert_graph_matches_loop

pytestmark = pytest.mark.usefixtures("ros")


@pytest.mark.parametrize(
    ("name", "changes"), [("zhao-slew", {}), ("steyn-nmt-slew", {"duration": 40})]
)
def test_a_published_slew_passes_on_the_graph(name, changes):
    assert assert_graph_matches_loop(name, changes)["passed"]
