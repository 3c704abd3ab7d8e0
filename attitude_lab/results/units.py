"""Picks the unit in which a value reads well, so that an arcsecond is not 0.000278 deg."""

from dataclasses import replace

from attitude_control.settings import units
from attitude_control.settings.units import Quantity

ARCSEC = units.DEG / 3600
# For each kind, its smaller units: the name, the size in SI, and the value below which it is used.
SMALLER = {
    units.ANGLE: (("arcsec", ARCSEC, 0.05 * units.DEG), ("mas", ARCSEC / 1e3, 0.05 * ARCSEC)),
    units.RATE: (("arcsec/s", ARCSEC, 0.01 * units.DEG), ("mas/s", ARCSEC / 1e3, 0.05 * ARCSEC)),
    units.TORQUE: (("mN m", 1e-3, 0.1), ("µN m", 1e-6, 1e-4), ("nN m", 1e-9, 1e-7)),
    units.MOMENTUM: (("mN m s", 1e-3, 0.1), ("µN m s", 1e-6, 1e-4)),
    units.FIELD: (("nT", 1e-9, 1e-6),),
    units.DIPOLE: (("mA m²", 1e-3, 0.01),),
    units.MASS: (("g", 1e-3, 1.0), ("mg", 1e-6, 1e-3)),
    units.TIME: (("ms", 1e-3, 0.1),),
}


def fitted(quantity: Quantity, size: float) -> Quantity:
    """The same kind, shown in the unit that suits values of about this size in SI."""
    for name, factor, below in reversed(SMALLER.get(quantity, ())):
        if 0.0 < abs(size) < below:
            return replace(quantity, others={**quantity.others, name: factor}, shown_in=name)
    return quantity


def show(quantity: Quantity, value: float) -> str:
    """An SI value to three digits, in the unit that suits it."""
    kind = fitted(quantity, value)
    size = kind.shown[1]
    return kind.show(float(f"{value / size:.3g}") * size)
