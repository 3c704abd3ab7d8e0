"""attitude compare"""

import json
from argparse import Namespace

from attitude_lab.results.files import check_folder, claim_folder
from attitude_lab.scenario.catalog import find, overrides
from attitude_lab.scenario.model import validate
from attitude_lab.studies import comparison, comparison_page
from attitude_lab.terminal import print_table, printable, progress_bar


def main(arguments: Namespace) -> int:
    """Fly each controller, print one table, and write one report. A law that fails is a result."""
    draft = find(arguments.scenario).overridden(overrides(arguments.set))
    scenario, contenders = validate(draft), comparison.contenders(draft, arguments.controllers)
    check_folder(arguments.out)
    entries: list[comparison.Contender] = []
    with progress_bar(scenario.name, len(contenders)) as advance:
        for contender in contenders:
            entries.append(comparison.fly(contender))
            advance(len(entries))
    report = None
    if arguments.out or not arguments.json:
        report = claim_folder(arguments.out, scenario.name) / "report.html"
        report.write_text(comparison_page.render(scenario, entries), encoding="utf-8")
    if arguments.json:
        print(json.dumps([entry.summary for entry in entries]))
        return 0
    print(printable(f"{scenario.name}: {comparison_page.verdict(entries)}"))
    print_table(comparison_page.table(scenario, entries))
    for reason in comparison_page.reasons(entries):
        print(printable(reason))
    rough = comparison.rough_inertia(scenario)
    print(
        f"Laws other than the scenario's own fly default gains for an inertia of {rough:g} kg m²."
    )
    print(f"report  {report}")
    return 0
