"""What a sweep's rows add up to."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from statistics import NormalDist
from typing import Any

import numpy as np

from attitude_control.settings.units import Quantity
from attitude_lab.results.figures import Gauge
from attitude_lab.results.pointing import at_confidence

WORST = 5
CONFIDENCE = 0.95


class SweepStatistics:
    """Counts, each figure's values (NaN where there is none) and the worst runs."""

    def __init__(self, rows: Iterable[dict[str, str]], figures: Sequence[str], count: int) -> None:
        self.statuses: Counter[str] = Counter()
        self.passed = np.zeros(count, dtype=bool)
        self.sound = np.zeros(count, dtype=bool)
        self.values = {name: np.full(count, np.nan) for name in figures}
        for index, row in zip(range(count), rows, strict=True):
            self.statuses[row["status"]] += 1
            self.passed[index], self.sound[index] = row["passed"] == "true", row["status"] == "ok"
            for name, values in self.values.items():
                values[index] = float(row.get(name) or "nan")

    def worst(self) -> list[int]:
        """Those that ended early, then those that missed; in each, the slowest and least exact."""
        settling, error = (
            np.nan_to_num(self.values[name], nan=np.inf)
            for name in ("settling_time", "final_error")
        )
        return [int(i) for i in np.lexsort((-error, -settling, self.passed, self.sound))[:WORST]]

    def verdict(self, judged: bool, random: bool) -> str:
        """The share that met `expect`, or that settled; with its interval if the runs are draws."""
        good = self.passed if judged else np.isfinite(self.values["settling_time"])
        met, count = int(good.sum()), len(good)
        text = f"{met} of {count} runs {'met every expectation' if judged else 'settled'}"
        low, high = wilson_interval(met, count)
        caveat = "" if random else ", were they a random sample"
        interval = f"{100 * low:.1f} to {100 * high:.1f} % at 95 % confidence{caveat}"
        return f"{text}: {100 * met / count:.1f} % ({interval})"

    def spread(self, name: str) -> list[float]:
        """The least, the median, the 95th percentile and the greatest of the values that exist."""
        values = self.values[name][np.isfinite(self.values[name])]
        return np.percentile(values, [0, 50, 95, 100]).tolist() if len(values) else []

    def over_runs(self, gauges: Iterable[Gauge]) -> dict[str, dict[str, Any]]:
        """The verdict on each pointing index whose confidence is a share of the runs.

        This is the ensemble interpretation of ECSS-E-ST-60-10C: each run counts with its worst
        moment. One that ended early counts as beyond any band.
        """
        verdicts = {}
        for gauge in (gauge for gauge in gauges if gauge.figure.over == "runs"):
            worst, confidence = self.values[gauge.name], gauge.figure.confidence or 1.0
            value = at_confidence(
                np.where(self.sound & ~np.isnan(worst), worst, np.inf), confidence
            )
            verdict = gauge.figure.verdict(value if value < np.inf else None, gauge.quantity)
            verdicts[gauge.name] = verdict | {"confidence": confidence}
        return verdicts

    def kinds(self, gauges: Iterable[Gauge]) -> dict[str, Quantity]:
        """Each figure's kind, in the unit that it is shown in."""
        largest = {name: max(self.spread(name), default=None) for name in self.values}
        return {g.name: g.figure.shown_as(g.quantity, largest.get(g.name)) for g in gauges}

    def table(self, kinds: Mapping[str, Quantity]) -> list[list[str]]:
        """The spread of each figure, for people."""
        rows = [["Figure", "Least", "Median", "95 %", "Greatest", "Runs without"]]
        for name, values in self.values.items():
            if name in kinds and (spread := self.spread(name)):
                rows.append([name, *map(kinds[name].show, spread), str(np.isnan(values).sum())])
        return rows


def wilson_interval(successes: int, trials: int) -> tuple[float, float]:
    """The score interval of a share, which stays honest at none and at all."""
    z, share = NormalDist().inv_cdf((1 + CONFIDENCE) / 2), successes / trials
    centre, scale = share + z * z / (2 * trials), 1 + z * z / trials
    half = z * math.sqrt(share * (1 - share) / trials + z * z / (4 * trials * trials))
    return max(0.0, (centre - half) / scale), min(1.0, (centre + half) / scale)
