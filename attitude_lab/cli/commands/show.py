"""attitude show"""

from argparse import Namespace

from attitude_control.settings.text import read_text
from attitude_lab.scenario.catalog import locate, overrides, runs
from attitude_lab.scenario.document import as_yaml, read_document


def main(arguments: Namespace) -> int:
    """Print one run as a file that stands alone: the file itself, with its comments, if it does."""
    drafts = list(runs(arguments.scenario))
    path, _ = locate(arguments.scenario)
    if arguments.set or {"extends", "variants"} & set(read_document(path)):
        print(as_yaml(drafts[0].overridden(overrides(arguments.set)).document), end="")
    else:
        print(read_text(path), end="")
    for draft in drafts[1:]:
        print(f"# another variant: {draft.document['name']}")
    return 0
