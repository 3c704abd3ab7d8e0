"""Writes docs/controllers.md: which controller drives which actuator, from the registry."""

import inspect
from collections.abc import Iterator

from attitude_control.gnc.controllers.base import CONTROLLERS
from attitude_control.models.actuators.suite import Actuators
from attitude_lab.reproduce.table import table_line

KINDS = sorted(Actuators.model_fields)
INTRODUCTION = """# Controllers

This table shows which controller can drive which actuator. `controller.type` selects a row, and the
key under `actuators` selects a column. A pair that is not marked is refused before the run. A test
flies each marked pair through a slew on default gains, but `external` is tested on the nodes. The
[glossary](glossary.md) spells out the abbreviations.
"""
CLOSING = """
Give `inertia_scale`, a rough moment of inertia, and the gains that you leave out are derived for
your spacecraft. `attitude check SCENARIO` prints them. [Choosing and tuning a law](tuning.md)
has the rules, and says what `auto` picks.

`make docs` writes this page from the controllers' docstrings."""


def page_lines() -> Iterator[str]:
    """The page, in Markdown."""
    heads = ("Controller", *(f"`{kind}`" for kind in KINDS), "What it is, and when to choose it")
    yield from (INTRODUCTION, table_line(*heads), table_line(*["---"] * len(heads)))
    for name, controller in CONTROLLERS.types.items():
        marks = ("yes" if kind in controller.drives else "" for kind in KINDS)
        yield table_line(f"`{name}`", *marks, " ".join((inspect.getdoc(controller) or "").split()))
    yield CLOSING
