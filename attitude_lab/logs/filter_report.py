"""The table, the summary and the report of a Kalman filter's run through a log."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from attitude_control.kernel import Array
from attitude_control.settings.units import ANGLE, NUMBER, RATE
from attitude_lab.logs.cleaning import Rows
from attitude_lab.logs.conventions import check_agreement
from attitude_lab.logs.filtering import LogFilter
from attitude_lab.logs.log import Series
from attitude_lab.logs.page import describe, plot
from attitude_lab.report.html import Page
from attitude_lab.report.panels import LIMIT

PARTS = ("x", "y", "z", "sigmas")
FREEDOM = {"star_tracker": 3, "sun_sensor": 2, "magnetometer": 3}
CHI_MEDIAN = {2: 1.177, 3: 1.538}  # of an innovation's size in sigmas, if the tuning is right
TRIALS = {"gyro_noise": "0.1deg/s", "gyro_bias": "1deg/s", "calibrate_gyro": "true"}  # a MEMS gyro
MOST_KEPT = 100_000  # steps, for the plots of the filter's states
MOST_OUTLIERS = 0.05  # the share of samples past the gate that is still normal


class FilterReport:
    """Gathers what the summary and the plots need while `rows` is used up."""

    def __init__(self, run: LogFilter) -> None:
        self.run, self._states = run, Rows(run.log.name)
        self._innovations = {sensor: Rows(run.log.name) for sensor in run.uses}
        self._own = [column for channel in run.channels for column in channel.columns]
        more = [f"{sensor}_innovation_{part}" for sensor in run.uses for part in PARTS]
        self.columns, self._last = ["t", *self._own, *more], dict[str, float]()

    def rows(self, progress: Callable[[float], None]) -> Iterator[Array]:
        """The table, in blocks. Between a sensor's samples, its last innovation is repeated."""
        stride = len(self.run.times) // MOST_KEPT + 1
        held = {sensor: np.zeros((1, len(PARTS))) for sensor in self.run.uses}
        for block in self.run.blocks():
            parts = [np.column_stack([block.times, block.signals])]
            self._states.add(parts[0][::stride])
            self._last = dict(zip(self._own, block.signals[-1].tolist(), strict=True))
            for sensor, values in block.innovations.items():
                is_new = np.isfinite(values[:, 0])
                self._innovations[sensor].add(np.column_stack([block.times, values])[is_new])
                parts.append(np.vstack([held[sensor], values[is_new]])[np.cumsum(is_new)])
                held[sensor] = parts[-1][-1:]
            progress(block.times[-1])
            yield np.hstack(parts)

    def _series(self, sensor: str) -> Series:
        """Without the first sample, which meets a filter that knows nothing."""
        rows = self._innovations[sensor].whole()[1:]
        return Series(rows[:, 0], rows[:, 1:])

    def summary(self) -> dict[str, Any]:
        """In SI, as `attitude replay --json` prints it."""
        run, found = self.run, {}
        warnings = [*check_agreement(run.log)[1], *run.notes]
        for sensor in run.uses:
            if not len(values := self._series(sensor).values):
                warnings.append(f"the filter weighed no sample of the {sensor}")
                continue
            angles = values[:, :3]
            found[sensor] = each = {
                "samples": len(values),
                "rms": float(np.sqrt(np.mean(np.sum(angles**2, axis=1)))),
                "ratio": float(np.median(values[:, 3]) / CHI_MEDIAN[FREEDOM[sensor]]),
                "outliers": int(np.count_nonzero(~(values[:, 3] <= run.settings.gate))),
            }
            if sensor == "magnetometer":  # along the field, its innovation is no angle
                del each["rms"]
            if not _is_covered(each):
                size = f"are {each['ratio']:.2g} times as large as the filter expects"
                share = f"{each['outliers']:,} of {len(values):,} samples were outliers"
                warnings.append(f"the {sensor}'s innovations {size}, and {share}: {self._hint()}")
        final = {
            channel.name: [self._last[column] for column in channel.columns]
            for channel in run.channels
            if channel.name.endswith(("estimate", "sigma"))
        }
        is_finite = bool(np.isfinite(list(self._last.values())).all())
        return {
            "name": run.log.name,
            "status": "ok" if is_finite else "diverged",
            "samples": len(run.times),
            "innovations": found,
            "final": final if is_finite else {},
            "warnings": warnings,
        }

    def _hint(self) -> str:
        unstated = [key for key in TRIALS if not np.any(getattr(self.run.settings, key))]
        if not unstated:
            return "raise the sensors' errors or state their delays, which `attitude fit` finds"
        trial = " ".join(f"--set estimator.{key}={TRIALS[key]}" for key in unstated)
        return f"the scenario takes the gyro as better than real ones are. Try {trial}"

    def table(self, summary: dict[str, Any]) -> list[list[str]]:
        """A row of headings, and one for each sensor."""
        rows = [["Sensor", "Samples", "Innovation, rms", "Against the expected", "Outliers"]]
        for sensor, each in summary["innovations"].items():
            size = ANGLE.show(each["rms"]) if "rms" in each else ""
            cells = (
                f"{each['samples']:,}",
                size,
                f"{each['ratio']:.2g} times",
                str(each["outliers"]),
            )
            rows.append([sensor, *cells])
        return rows

    def html(self, summary: dict[str, Any]) -> str:
        """The report."""
        plots, run, states = [], self.run, self._states.whole()
        for sensor in summary["innovations"]:
            series, label = self._series(sensor), sensor.replace("_", " ")
            if sensor != "magnetometer":
                angles = Series(series.times, series.values[:, :3])
                plots.append(
                    (f"Innovations of the {label}", plot(angles, "xyz", ANGLE, mode="markers"))
                )
            sizes = plot(
                Series(series.times, series.values[:, 3:]), ["size"], NUMBER, mode="markers"
            )
            sizes.update_yaxes(title="sigmas", rangemode="tozero")
            sizes.add_hline(run.settings.gate, line=LIMIT, annotation_text="gate")
            plots.append((f"Size of the {label}'s innovations", sizes))
        for channel in run.channels:
            values = states[:, [1 + self._own.index(column) for column in channel.columns]]
            if values.any():
                names = [column.removeprefix(f"{channel.name}_") for column in channel.columns]
                figure = plot(Series(states[:, 0], values), names, channel.quantity)
                is_sigma = channel.name == "attitude_sigma"
                plots.append(
                    (channel.label, figure.update_yaxes(type="log") if is_sigma else figure)
                )
        bias = summary["final"].get("bias_estimate", ())
        return Page(
            name=f"The Kalman filter on {run.log.name}",
            description="",
            facts=[describe(run.log), f"{summary['samples']:,} steps"],
            verdict=verdict(summary),
            mood="plain" if is_consistent(summary) else "bad",
            table=self.table(summary),
            warnings=summary["warnings"],
            findings=[("Gyro bias at the end", ", ".join(map(RATE.show, bias)))] if bias else [],
            plots=plots,
        ).html()


def _is_covered(innovations: dict[str, Any]) -> bool:
    few = innovations["outliers"] <= MOST_OUTLIERS * innovations["samples"]
    return bool(few and innovations["ratio"] <= 2)


def is_consistent(summary: dict[str, Any]) -> bool:
    """Whether every sensor's innovations are no larger than the filter expects."""
    sensors = summary["innovations"].values()
    return summary["status"] == "ok" and bool(sensors) and all(map(_is_covered, sensors))


def verdict(summary: dict[str, Any]) -> str:
    """The outcome in a sentence."""
    if summary["status"] != "ok":
        return "The filter diverged"
    return (
        f"The filter's tuning {'covers' if is_consistent(summary) else 'does not cover'} this log"
    )
