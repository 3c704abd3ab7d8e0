"""Components that a scenario picks by `type`. A new one is a new file in its package."""

import importlib
import pkgutil
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np
from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from attitude_control.errors import SettingError, suggestion
from attitude_control.kernel import Array
from attitude_control.models.vehicle import Vehicle
from attitude_control.settings.fields import REQUIRED, Settings, setting
from attitude_control.signals import Channel

C = TypeVar("C", bound="Component")


class Component(Settings):
    """Settings whose `build` makes a kernel.

    The kernel's arrays of `State` outlive a change of gains. The one named `signals`, if there is
    one, is also published and plotted.
    """

    type: str = setting(REQUIRED, "The kind of component.")

    def channels(self, vehicle: Vehicle) -> tuple[Channel, ...]:
        """What the kernel's `signals` hold, in order."""
        return ()

    def _with_defaults(self: C, **defaults: object) -> C:
        return self.model_copy(
            update={key: value for key, value in defaults.items() if getattr(self, key) is None}
        )


@dataclass(frozen=True, eq=False)
class Registry(Generic[C]):
    """The subclasses of `base` in a package. As an annotation, it picks one by `type`."""

    package: str
    base: type[C]

    @cached_property
    def types(self) -> dict[str, type[C]]:
        """Each component by the default of its `type`."""
        found = {}
        for entry in pkgutil.iter_modules(importlib.import_module(self.package).__path__):
            for member in vars(importlib.import_module(f"{self.package}.{entry.name}")).values():
                if isinstance(member, type(self.base)) and issubclass(member, self.base):
                    found[member.model_fields["type"].default] = member
        return {name: found[name] for name in sorted(n for n in found if isinstance(n, str))}

    def pick(self, given: Any) -> C | None:
        """The validated settings of the component that a mapping names."""
        if isinstance(given, self.base):
            return given
        if given is None or given == {}:
            return None
        if not isinstance(given, dict):
            raise ValueError(f"expected a mapping such as {{type: {given!s:.40}}}")
        if given.get("type") is None:
            raise SettingError("type", "this key is required: choose from " + ", ".join(self.types))
        name = str(given["type"]).strip().lower().replace("-", "_")
        if name not in self.types:
            raise SettingError("type", f"unknown type {name!r:.40}: {suggestion(name, self.types)}")
        return self.types[name].model_validate({**given, "type": name})

    def __get_pydantic_core_schema__(self, source: Any, _: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(
            self.pick,
            serialization=core_schema.plain_serializer_function_ser_schema(
                lambda component: component and component.plain()
            ),
        )


def signals_of(kernel: Any) -> Array:
    """The array that a kernel publishes; empty if it has none."""
    return getattr(kernel, "signals", np.zeros(0))
