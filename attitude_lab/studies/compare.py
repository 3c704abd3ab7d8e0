"""`compare`: several controllers on one plant, as a table and a report."""

import html
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from attitude_lab.results.files import write_page
from attitude_lab.results.summary import Summary
from attitude_lab.scenario.catalog import Source
from attitude_lab.scenario.model import Scenario, validate
from attitude_lab.studies import comparison, comparison_page
from attitude_lab.studies.plan import draft_from_python
from attitude_lab.terminal import printable, table_lines

if TYPE_CHECKING:
    import pandas as pd


class Comparison:
    """What `compare` gives. `summary` has an entry for each controller, as `--json` prints it."""

    def __init__(self, scenario: Scenario, entries: list[comparison.Contender]) -> None:
        self._scenario, self._entries = scenario, entries
        self.name = scenario.name
        self.summary: list[Summary] = [entry.summary for entry in entries]

    def to_pandas(self) -> "pd.DataFrame":
        """One row for each controller, under its label, with the figures in SI."""
        import pandas as pd

        return pd.DataFrame(self.summary).set_index("controller")

    def report(self, path: str | os.PathLike[str]) -> Path:
        """Write the report to an HTML file, or as `report.html` in a folder. Gives its path."""
        return write_page(Path(path), comparison_page.render(self._scenario, self._entries))

    def __repr__(self) -> str:
        scenario, entries = self._scenario, self._entries
        rough = f"{comparison.rough_inertia(scenario):g} kg m²"
        lines = [
            f"{scenario.name}: {comparison_page.verdict(entries)}",
            *table_lines(comparison_page.table(scenario, entries)),
            *comparison_page.reasons(entries),
            f"Laws other than the scenario's own fly default gains for an inertia of {rough}.",
        ]
        return "\n".join(map(printable, lines))

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


def compare(
    scenario: Source,
    controllers: Iterable[Any] | Mapping[str, Any] = (),
    *,
    overrides: Mapping[str, Any] | None = None,
    progress: Callable[[float], None] | None = None,
) -> Comparison:
    """Fly several controllers on one plant, with the same noise.

    Each of `controllers` is a type such as "fgac", a mapping of settings, or a law of your own as
    an object. A mapping of them gives each its label. Without any, all that suit are flown.
    `progress` is told the share that is done.

    Raises `InputError` for a scenario or a named controller that is refused. A law that diverges
    is a row.
    """
    draft = draft_from_python(scenario, overrides)
    contenders, entries = comparison.contenders(draft, _labelled(controllers)), []
    for contender in contenders:
        entries.append(comparison.fly(contender))
        if progress:
            progress(len(entries) / len(contenders))
    return Comparison(validate(draft), entries)


def _labelled(controllers: Any) -> list[tuple[str, Any]]:
    if isinstance(controllers, Mapping) and "type" not in controllers:
        return [(str(label), law) for label, law in controllers.items()]
    is_one = isinstance(controllers, str | Mapping) or not isinstance(controllers, Iterable)
    laws = [controllers] if is_one or hasattr(controllers, "step") else controllers
    return [(_label(law), law) for law in laws]


def _label(law: Any) -> str:
    if isinstance(law, Mapping):
        return "{" + ", ".join(f"{key}: {value}" for key, value in law.items()) + "}"
    return law if isinstance(law, str) else getattr(law, "__name__", type(law).__name__)
