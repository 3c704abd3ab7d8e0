"""A gyro's white noise and Allan deviation, and the outcome of its whole fit."""

import numpy as np
from scipy.optimize import nnls

from attitude_control.kernel import Array
from attitude_control.settings import units
from attitude_lab.identification.gyro import GyroFit
from attitude_lab.identification.outcome import Estimate, Outcome, estimate, left_open, unknown
from attitude_lab.identification.sampling import averaged, despiked, sample_noise
from attitude_lab.logs.log import Log, Series
from attitude_lab.scenario.model import Scenario

KEY = "sensors.gyro."
FEWEST_AT_REST = 200  # samples
FLOOR = 0.664  # the flat of an Allan deviation, over the bias instability
TURN = "turn the body back and forth about all three axes, and log the attitude too"


def allan_deviation(series: Series) -> tuple[Array, Array]:
    """The averaging times, and the overlapping Allan deviation of each column at each."""
    sizes = np.unique(np.geomspace(1, max(len(series) // 8, 1), 30).astype(int))
    sums = np.cumsum(
        np.vstack([series.values[:1], series.values]) - series.values.mean(axis=0), axis=0
    )
    deviations = []
    for size in sizes:
        stride = max(min(size // 4, len(sums) // 20_000), len(sums) // 400_000, 1)
        change = sums[2 * size :: stride] - 2 * sums[size:-size:stride] + sums[: -2 * size : stride]
        deviations.append(np.sqrt(np.mean(change**2, axis=0) / 2) / size)
    return sizes * series.interval, np.array(deviations)


def longest_rest(rate: Series, noise: Array) -> Series:
    """The longest stretch in which the rate stays within the reach of its noise."""
    size = max(len(rate) // 200, 20)
    blocks = rate.values[: len(rate) // size * size].reshape(-1, size, 3)
    if len(blocks) < 2:
        return rate[:0]
    means, is_calm = blocks.mean(axis=1), (blocks.std(axis=1) <= 2.5 * noise).all(axis=1)
    best, start = (0, 0), 0
    for i in range(len(blocks)):
        is_step = i > start and (np.abs(means[i] - means[i - 1]) > 1.5 * noise).any()
        if not is_calm[i] or is_step or (np.abs(means[i] - means[start]) > 6 * noise).any():
            start = i + (not is_calm[i])
        best = max(best, (start, i + 1), key=lambda pair: pair[1] - pair[0])
    if best == (0, len(blocks)):
        return rate
    return rate[(best[0] + 1) * size : max(best[1] - 1, 0) * size]  # motion begins gently


def _bias_walk(times: Array, deviations: Array, span: float) -> Estimate:
    """From σ² = Q / τ² + N² / τ + B + K² τ / 3, where the last term stands out at the end."""
    terms, walks = np.column_stack([times**-2, 1 / times, times**0, times / 3]), []
    for variance in deviations.T**2 + 1e-300:
        expected = variance
        for _ in range(3):
            weights = np.sqrt(span / times) / expected
            scaled = terms * weights[:, None]
            lengths = np.linalg.norm(scaled, axis=0)
            sizes = nnls(scaled / lengths, variance * weights)[0] / lengths
            expected = terms @ sizes + 1e-300
        rising = times[sizes[3] * times / 3 > 0.5 * expected]
        is_clear = len(rising) and rising[0] < times[-1] / 4
        walks.append(
            (np.sqrt(sizes[3]), 2 * np.sqrt(rising[0] / span)) if is_clear else (np.nan, 0)
        )
    walk, share = np.transpose(walks)
    return estimate(walk, walk * share, units.RATE_WALK, True)


def fit_gyro(log: Log, scenario: Scenario, fit: GyroFit | None) -> Outcome:
    """All that the log tells of the gyro."""
    quantities = {"bias": units.RATE, "scale_error": units.NUMBER, "misalignment": units.ANGLE}
    found = {name: unknown((3,), quantity) for name, quantity in quantities.items()}
    found |= {"delay": unknown((), units.TIME), "noise": unknown((3,), units.RATE)}
    outcome, remedy = Outcome(), TURN if "rate" in log else "it needs the gyro's `rate`"
    if "rate" in log:
        rate = despiked(log["rate"])
        rest = longest_rest(rate, sample_noise(rate)[0])
        noise, sigma = sample_noise(rest if len(rest) >= 10 * FEWEST_AT_REST else rate)
        found["noise"], errors = estimate(noise, sigma, units.RATE, sigma <= 0.25 * noise), rest
        if fit and fit.solution:
            found |= fit.estimates()
            errors = rest if 2 * len(rest) > len(rate) else fit.residual_rate()
            outcome.overlays += filter(None, [fit.overlay()] if len(rest) < len(rate) else [])
            delay = found["delay"]  # so far, it is relative to the attitude's own
            found["delay"] = Estimate(
                delay.value + scenario.sensors.star_tracker.delay, delay.sigma, units.TIME
            )
        elif fit:
            remedy = (
                "the attitude and the gyro overlap too little or disagree: try `attitude import`"
            )
        elif len(rest) >= FEWEST_AT_REST:
            spread = averaged(rest, rest.interval * len(rest) / 16).values.std(axis=0, ddof=1) / 3.5
            found["bias"] = estimate(rest.values.mean(axis=0), spread, units.RATE, True)
            span = f"from t = {rest.times[0]:.4g} s to {rest.times[-1]:.4g} s"
            cause = f"the log has no attitude, so the body is taken to be at rest {span}"
            outcome.warnings.append(
                f"{cause}: any steady turn, such as the Earth's, is in the bias"
            )
        if len(errors) >= 64:
            _add_allan(outcome, found, errors, errors is rest, log.duration)
    for name, each in found.items():
        outcome.estimates[KEY + name] = each
        own = (
            "log a few minutes at rest, or sample faster"
            if name == "noise" and "rate" in log
            else remedy
        )
        outcome.warnings += left_open(KEY + name, each, own) if name != "bias_walk" else []
    return outcome


def _add_allan(
    outcome: Outcome, found: dict[str, Estimate], errors: Series, is_rest: bool, duration: float
) -> None:
    times, deviations = allan_deviation(errors)
    source = "at rest" if is_rest else "and the attitude together"
    outcome.details["allan"] = {
        "of": source,
        "times": times.tolist(),
        "deviations": deviations.tolist(),
    }
    walk = _bias_walk(times, deviations, len(errors) * errors.interval)
    if np.isfinite(walk.value).any():
        found["bias_walk"], bias = walk, found["bias"]
        # The fit gives the mean bias, and the scenario's key is the bias at the start.
        drift = np.where(np.isfinite(walk.value), walk.value, np.nanmax(walk.value)) * np.sqrt(
            duration / 3
        )
        found["bias"] = Estimate(bias.value, np.hypot(bias.sigma, drift), units.RATE)
    least = deviations.argmin(axis=0)
    if is_rest and (least < len(times) - 3).all():
        sizes = ", ".join(
            f"{size / FLOOR / units.DEG * 3600:.3g}" for size in deviations.min(axis=0)
        )
        outcome.findings.append(
            ("Bias instability", f"{sizes} deg/h, from the Allan deviation's floor.")
        )
