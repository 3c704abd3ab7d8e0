"""attitude reproduce"""

import json
from argparse import Namespace

from attitude_lab.published.cases import Outcome, fly_cases
from attitude_lab.terminal import MARKS, progress_bar


def main(arguments: Namespace) -> int:
    """Fly the cases, and print the paper's figure, ours and the verdict. Exits 1 on a miss."""
    with progress_bar("reproduce", 1.0) as advance:
        outcomes = fly_cases(arguments.prefix, advance)
    if arguments.json:
        print(json.dumps(outcomes))
    else:
        for outcome in outcomes:
            _print(outcome)
        missed = sum(not outcome["passed"] for outcome in outcomes)
        cases = len({outcome["name"].partition("/")[0] for outcome in outcomes})
        print(f"\n{cases} cases in {len(outcomes)} runs")
        print(f"{len(outcomes) - missed} passed, {missed} failed")
    return 0 if all(outcome["passed"] for outcome in outcomes) else 1


def _print(outcome: Outcome) -> None:
    mark = "pass" if outcome["passed"] else "MISS"
    print(f"{mark}  {outcome['name']}  {outcome['reason']}".rstrip())
    for name, each in outcome["expect"].items():
        paper = f"  paper: {each['claim']}" if "claim" in each else ""
        paper += "" if each.get("reproduced", True) else " (NOT REPRODUCED)"
        figure = f"{name:<22} {each['shown']:>13}  {each['band']:<28} {MARKS[each['passed']]:<6}"
        print(f"        {figure}{paper}".rstrip())
