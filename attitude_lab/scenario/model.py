"""The scenario: everything that one run needs, validated as a whole."""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any

from pydantic import ValidationError, field_validator, model_validator

from attitude_control.errors import InputError, SettingError, error_path
from attitude_control.gnc.config import FlightConfig
from attitude_control.gnc.controllers.python import Python
from attitude_control.gnc.plan import FlightPlan
from attitude_control.gnc.resolve import resolve
from attitude_control.settings.fields import Whole, problems, setting
from attitude_lab.logs.setpoints import with_logged_setpoints
from attitude_lab.results.figures import Expectation, Gauge, gauges
from attitude_lab.results.layout import Layout
from attitude_lab.results.planning import planned_time
from attitude_lab.scenario.catalog import Draft, Source, find
from attitude_lab.scenario.document import Section, adopt, as_yaml
from attitude_lab.scenario.priors import with_priors
from attitude_lab.scenario.warnings import check_scenario
from plant_sim.sensors.base import Seed
from plant_sim.world import World

FORMAT = 1
LEADING_KEYS = ("format", "name", "description", "paper", "duration", "period", "substeps", "seed")


class Scenario(World, FlightConfig):
    """A spacecraft, its flight software, and what is expected of them."""

    format: Whole = setting(FORMAT, "Version of the file format.")
    name: str = setting("scenario", "The name in reports. Left out: the file's name.")
    description: str | None = setting(None, "One line for listings and reports.")
    paper: str | None = setting(None, "The publication that this case comes from.")
    seed: Seed = setting(0, "Seed of all noise: the same seed gives the same numbers.")
    expect: dict[str, Expectation] = setting({}, "Figures to measure, and their bands.")

    study: dict[str, Any] | None = setting(
        None, "`vary` and `runs`, for `attitude sweep` and `tune`. Other commands pass it over."
    )

    @model_validator(mode="before")
    @classmethod
    def _reads_logs(cls, given: Any) -> Any:
        return with_logged_setpoints(given)

    @field_validator("format")
    @classmethod
    def _is_known(cls, version: int) -> int:
        if version != FORMAT:
            raise ValueError(
                f"this release reads format {FORMAT}, not {version}: upgrade the stack"
            )
        return version

    @model_validator(mode="after")
    def _fits_together(self) -> "Scenario":
        for name, mode in self.flight.modes.items():
            if "sun" in mode.needs() and not self.sensors.sun_sensor:
                cause = "this needs a Sun sensor: add sensors: {sun_sensor: {}}"
                raise SettingError(f"modes.{name}", cause)
        with error_path("expect"):
            self.gauges()
        return self

    @cached_property
    def flight(self) -> FlightPlan:
        """The flight software, with every default chosen."""
        return resolve(self.vehicle, **with_priors(self, self))

    @cached_property
    def layout(self) -> Layout:
        """The columns of the telemetry."""
        return Layout(self, self.flight)

    def gauges(self) -> list[Gauge]:
        """Fresh gauges for the standard figures and those of `expect`."""
        return gauges(self.expect, self.layout, self.period, planned_time(self.flight))

    def warnings(self) -> list[str]:
        """What is allowed but likely to be a mistake."""
        return check_scenario(self, self, self.flight)

    def text(self) -> str:
        """The scenario in SI with every default and chosen gain, as a file that gives this run."""
        plain = self.model_copy(update=self.flight.sections()).plain()
        return as_yaml({**{key: plain[key] for key in LEADING_KEYS if key in plain}, **plain})


def validate(draft: Draft, trusted: bool | Collection[str] = True) -> Scenario:
    """The scenario of a draft, or an error with the place, key and cause of each fault.

    A controller of the user's own is loaded and tried, unless the draft is not `trusted`, as one
    from a bag or a topic is not. Then its code is never run, here or later. `trusted` may also
    hold the dotted keys of just those controllers that are.
    """
    try:
        scenario = Scenario.model_validate(draft.document)
        for key, law in scenario.flight.controllers.items():
            if isinstance(law, Python):
                may_run = trusted if isinstance(trusted, bool) else key in trusted
                with error_path(key):
                    law.build(scenario.vehicle) if may_run else law.distrust(key)
        return scenario
    except ValidationError as error:
        faults = list(problems(error))
    except SettingError as error:
        faults = [(tuple(error.key.split(".")), str(error))]
    lines = [
        ": ".join(
            filter(None, [draft.document.place_of(path, draft.origin), ".".join(path), cause])
        )
        for path, cause in faults
    ]
    raise InputError("\n".join(lines[:10]))


def load(source: Source, changes: Mapping[str, Any] | None = None) -> Scenario:
    """Find, override and validate a scenario."""
    if not isinstance(changes, Section):
        changes = adopt(changes or {}, "overrides")
    assert isinstance(changes, Section)
    return validate(find(source).overridden(changes))
