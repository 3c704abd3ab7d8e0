"""attitude urdf"""

from argparse import Namespace

from attitude_lab.graph.preflight import clean_namespace
from attitude_lab.scenario.catalog import overrides
from attitude_lab.scenario.model import load
from attitude_lab.view.urdf import Model


def main(arguments: Namespace) -> int:
    """Print what a run of the scenario publishes on `robot_description`."""
    scenario = load(arguments.scenario, overrides(arguments.set))
    print(Model(scenario, clean_namespace(arguments.namespace)).urdf(), end="")
    return 0
