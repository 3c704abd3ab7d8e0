"""Lets a scenario name any log as the `file` of its `setpoints`.

The flight software knows only tables of set-points, so the log is turned into one here.
"""

import logging
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from attitude_control.errors import InputError, SettingError, error_path
from attitude_control.gnc.guidance.setpoints import mrps_of
from attitude_control.settings.csv_file import TIME_NAMES, CsvFile
from attitude_control.settings.text import read_start

MOST_SETPOINTS = 2_000_000


def with_logged_setpoints(section: Any) -> Any:
    """A scenario or a mode, with each log's attitudes and times in place of its name."""
    if not isinstance(section, dict):
        return section
    if "guidance" in section:
        with error_path("guidance"):
            section = {**section, "guidance": _as_table(section["guidance"])}
    if isinstance(section.get("modes"), dict):
        modes = {}
        for name, mode in section["modes"].items():
            with error_path(f"modes.{name}"):
                modes[name] = with_logged_setpoints(mode)
        section = {**section, "modes": modes}
    return section


def _as_table(guidance: Any) -> Any:
    if not isinstance(guidance, dict) or str(guidance.get("type")).strip().lower() != "setpoints":
        return guidance
    path = Path(str(guidance.get("file")))
    if not guidance.get("file") or guidance.keys() & {"mrps", "times"} or _is_table(path):
        return guidance
    from attitude_lab.logs.reading import read_log

    try:
        log = read_log(path)
        attitude = log["attitude"]
    except InputError as error:
        if path.suffix.lower() == ".csv" and "no signal" in str(error):
            return guidance  # the table's reader says which headings it takes
        raise SettingError("file", str(error)) from None
    if len(attitude) > MOST_SETPOINTS:
        raise SettingError("file", f"more than {MOST_SETPOINTS:,} attitudes: thin the log")
    for warning in log.warnings:
        logging.getLogger("attitude_stack").warning("warning: %s: %s", path.name, warning)
    table = {
        "times": (attitude.times - attitude.times[0]).tolist(),
        "mrps": mrps_of(attitude.values),
    }
    between = {} if guidance.get("max_rate") else {"between": "ramp"}
    return {**between, **guidance, "file": None, **table}


def _is_table(path: Path) -> bool:
    """Whether it is a CSV of set-points, with plain times from the start of the run."""
    with suppress(InputError, ValueError, IndexError):
        file = CsvFile(path, read_start(path, 32_000))
        names = [name for name, _ in file.headings]
        time = file.rows[0][1][
            next((i for i, n in enumerate(names) if n in TIME_NAMES), len(names))
        ]
        return not re.search(r":|^\d{10}", time) and bool(
            {"qw", "qx", "yaw", "pitch", "roll"} & set(names)
        )
    return not path.exists()
