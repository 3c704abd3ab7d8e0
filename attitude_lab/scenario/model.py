"""The scenario: everything that one run needs, validated as a whole."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from pydantic import ValidationError, field_validator, model_validator

from attitude_control.errors import InputError, under
from attitude_control.flight import Flight
from attitude_control.settings import Whole, problems, setting
from attitude_lab.results.figures import Expectation, Gauge, gauges
from attitude_lab.results.layout import Layout
from attitude_lab.scenario.catalog import Draft, Source, find
from attitude_lab.scenario.document import Section, adopt, as_yaml
from plant_sim.sensors.base import Seed
from plant_sim.spacecraft import World

FORMAT = 1
LEADING_KEYS = ("format", "name", "description", "paper", "duration", "period", "substeps", "seed")


class Scenario(World, Flight):
    """A spacecraft, its flight software, and what is expected of them."""

    format: Whole = setting(FORMAT, "Version of the file format.")
    name: str = setting("scenario", "Left out: the file's name.")
    description: str | None = setting(None, "One line for listings and reports.")
    paper: str | None = setting(None, "The publication that this case comes from.")
    seed: Seed = setting(0, "Of all noise: the same seed gives the same numbers.")
    expect: dict[str, Expectation] = setting({}, "Figures to measure, and their bands.")

    @field_validator("format")
    @classmethod
    def _is_known(cls, version: int) -> int:
        if version != FORMAT:
            raise ValueError(f"this release reads format {FORMAT}, not {version}: upgrade it")
        return version

    @model_validator(mode="after")
    def _can_be_measured(self) -> "Scenario":
        with under("expect"):
            self.gauges()
        return self

    @cached_property
    def layout(self) -> Layout:
        """The columns of the telemetry."""
        return Layout(self)

    def gauges(self) -> list[Gauge]:
        """Fresh gauges for the standard figures and those of `expect`."""
        return gauges(self.expect, self.layout, self.period)

    def warnings(self) -> list[str]:
        """What is allowed but likely to be a mistake."""
        return [*self._body_warnings(), *self.flight_warnings()]

    def _body_warnings(self) -> list[str]:
        found = []
        low, middle, high = np.linalg.eigvalsh(self.spacecraft.inertia)
        if low + middle < high * (1 - 1e-9):
            found.append(
                f"spacecraft.inertia: {low:g} + {middle:g} < {high:g} breaks the triangle "
                "inequality, so no rigid body has these moments"
            )
        if abs(self.steps * self.period - self.duration) > 1e-6 * self.period:
            ending = self.steps * self.period
            found.append(f"duration: not a whole number of periods; the run ends at {ending:g} s")
        stored = np.linalg.norm(self.actuators.cluster().momentum(self.actuators.joints()))
        fastest = np.linalg.norm(self.spacecraft.rate) + stored / np.sqrt(low * middle)
        if (turn := fastest * self.period / self.substeps) > 1:
            needed = int(np.ceil(2 * turn * self.substeps))
            found.append(
                f"substeps: spin and nutation cover {turn:.2g} rad in one step, which is too "
                f"coarse to integrate: use substeps: {needed}"
            )
        return found

    def text(self) -> str:
        """The scenario in SI with every default and chosen gain, as a file that gives this run."""
        plain = self.model_copy(update=self.resolved()).plain()
        return as_yaml({**{key: plain[key] for key in LEADING_KEYS if key in plain}, **plain})


def validate(draft: Draft) -> Scenario:
    """The scenario of a draft, or an error with the place, key and cause of each fault."""
    try:
        return Scenario.model_validate(draft.document)
    except ValidationError as error:
        lines = [
            ": ".join(
                filter(None, [draft.document.place_of(path, draft.origin), ".".join(path), cause])
            )
            for path, cause in problems(error)
        ]
        raise InputError("\n".join(lines[:10])) from None


def load(source: Source, changes: Mapping[str, Any] | None = None) -> Scenario:
    """Find, override and validate a scenario."""
    if not isinstance(changes, Section):
        changes = adopt(changes or {}, "overrides")
    assert isinstance(changes, Section)
    return validate(find(source).overridden(changes))
