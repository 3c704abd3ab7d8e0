"""attitude list"""

from argparse import Namespace

from attitude_lab.scenario.catalog import shipped
from attitude_lab.scenario.document import read_document


def main(arguments: Namespace) -> int:
    """Print each shipped scenario's name and description."""
    width = max(map(len, shipped()))
    for name, path in shipped().items():
        print(f"{name:<{width}}  {read_document(path).get('description', '')}")
    return 0
