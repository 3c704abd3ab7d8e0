"""attitude tune"""

import json
from argparse import Namespace

from attitude_control.errors import InputError
from attitude_lab.scenario.catalog import overrides
from attitude_lab.scenario.document import parse
from attitude_lab.studies.plan import varied
from attitude_lab.studies.tune import check_is_new, tune
from attitude_lab.terminal import progress_bar


def main(arguments: Namespace) -> int:
    """Search, check on fresh seeds, and write the scenario. Exits 1 if the check misses a limit."""
    check_is_new(arguments.out)
    with progress_bar(arguments.scenario, 1.0) as advance:
        tuning = tune(
            arguments.scenario,
            arguments.minimize,
            limits=dict(map(_limit, arguments.limit)),
            gains=arguments.gains,
            vary=varied(arguments.vary),
            runs=arguments.runs,
            generations=arguments.generations,
            overrides=overrides(arguments.set),
            workers=arguments.workers,
            scheduler=arguments.scheduler,
            progress=advance,
        )
    out = tuning.save(arguments.out)
    as_json = json.dumps(tuning.summary | {"file": str(out)})
    print(as_json if arguments.json else f"{tuning}\nscenario  {out}")
    return 0 if tuning.passed else 1


def _limit(option: str) -> tuple[str, object]:
    name, equals, bound = (part.strip() for part in option.partition("="))
    if not equals:
        examples = "such as 'peak_rate=3 deg/s', or MARGIN=LEAST, such as 'gain_margin=6 dB'"
        raise InputError(f"--limit {option}: write FIGURE=MOST, {examples}")
    return name, parse(bound, f"--limit {name}")
