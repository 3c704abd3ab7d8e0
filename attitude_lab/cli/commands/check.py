"""attitude check"""

from argparse import Namespace

from attitude_lab.scenario.catalog import overrides, runs
from attitude_lab.scenario.model import validate
from attitude_lab.terminal import printable, settings_line


def main(arguments: Namespace) -> int:
    """Validate every run of a scenario, and print the components that would fly."""
    changes = overrides(arguments.set)
    for scenario in [validate(draft.overridden(changes)) for draft in runs(arguments.scenario)]:
        print(printable(f"{scenario.name}: valid, {scenario.steps} steps of {scenario.period:g} s"))
        for key in ("controller", "steering"):
            if component := scenario.flight.sections()[key]:
                print(f"  {key}: {settings_line(component.plain())}")
        for key, reasons in scenario.flight.reasons.items():
            print(printable(f"  auto, for {key}:"), *reasons, sep="\n    ")
        for warning in scenario.warnings():
            print(f"  warning: {warning}")
    return 0
