"""How far to move a table's balance masses, to bring its centre of mass to the bearing's centre."""

import numpy as np

from attitude_lab.identification.outcome import Estimate, Outcome
from plant_sim.environment.surroundings import AirBearing, BalanceMass

USUAL_MASS = 0.1  # kg


def advise(bearing: AirBearing, offset: Estimate, outcome: Outcome) -> None:
    """Add the moves to an outcome. They solve Σ mᵢ dᵢ aᵢ = -M r with the least travel."""
    known = np.isfinite(offset.value)
    usual = {
        f"a mass on {name}": BalanceMass(mass=USUAL_MASS, axis=(x, y, z))
        for name, (x, y, z) in zip("xyz", np.eye(3).tolist(), strict=True)
    }
    masses = bearing.balance_masses or usual
    effect = np.transpose(
        [m.mass * np.divide(m.axis, np.linalg.norm(m.axis)) for m in masses.values()]
    )
    gain = (
        -bearing.mass * np.linalg.pinv(effect[known]) if known.any() else np.zeros((len(masses), 0))
    )
    moves, sigmas = gain @ offset.value[known], np.sqrt(gain**2 @ offset.sigma[known] ** 2)
    outcome.details["balance"] = advice = {}
    for (name, mass), move, sigma in zip(masses.items(), moves, sigmas, strict=True):
        if not sigma:
            continue
        advice[name] = {"mass": mass.mass, "axis": mass.axis, "move": move, "sigma": sigma}
        along = ", ".join(f"{part:g}" for part in mass.axis)
        text = f"Move {name} ({1e3 * mass.mass:g} g) by {1e3 * move:+.3f} ± {1e3 * sigma:.3f} mm"
        outcome.findings.append(("Balance", f"{text} along [{along}]."))
        if mass.travel and abs(move) > mass.travel:
            outcome.warnings.append(f"{name} has too little travel for its move: add a fixed mass")
    left = offset.value[known] + effect[known] @ moves / bearing.mass
    if (np.abs(left) > 3 * offset.sigma[known]).any():
        size = f"{1e6 * np.linalg.norm(left):.3g} µm"
        outcome.warnings.append(
            f"the balance masses cannot reach {size} of the offset: add an axis"
        )
