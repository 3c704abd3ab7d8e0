"""The report, in a browser and by its size."""

import base64
import json
import re
from pathlib import Path

import numpy as np
from browser import HOSTILE_NAME, browse

from attitude_lab.cli import main
from attitude_lab.results.files import digest
from attitude_lab.results.summary import Ending
from attitude_lab.scenario.model import load


def test_the_report_plays_back_offline_and_keeps_text_as_text(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    sets = [f"--set={key}={json.dumps(HOSTILE_NAME)}" for key in ("name", "description")]
    assert main(["simulate", "first-slew", *sets, "--out", "out"]) == 0
    with browse(Path("out/report.html").absolute().as_uri()) as (page, troubles):
        page.wait_for_selector(".cursor")
        assert page.title() == page.inner_text("h1") == HOSTILE_NAME
        assert page.locator("img").count() == 0
        assert page.locator(".plot").count() == page.locator(".js-plotly-plot").count() > 4

        def moment(key):
            page.press("#playback input", key)
            picture = page.evaluate("document.querySelector('#playback canvas').toDataURL()")
            cursor = page.locator(".cursor").first.bounding_box()["x"]
            return page.inner_text("#playback output"), picture, cursor

        first, last = moment("Home"), moment("End")
        assert first[0] == "t = 0 s, error 120 deg"
        assert last[0].startswith("t = 120 s, error 0.0")
        assert first[1] != last[1]
        assert last[2] > first[2] + 300
        page.click("#playback button")
        page.wait_for_function("!document.querySelector('output').value.includes('t = 120 s')")
        assert troubles == []


def test_a_day_with_many_wheels_is_small_and_keeps_a_one_sample_peak_in_every_column():
    axes = np.random.default_rng(0).normal(size=(40, 3)).tolist()
    scenario = load("first-slew", {"duration": "1 d", "period": 1, "actuators.wheels.axes": axes})
    columns, random = scenario.layout.columns, np.random.default_rng(1)
    rows = random.uniform(0.1, 0.2, size=(86_401, len(columns)))
    peaks = random.integers(len(rows), size=len(columns))
    rows[peaks, np.arange(len(columns))], rows[:, 0] = 0.5, np.arange(len(rows))
    digest(scenario, np.array_split(rows, 11), Ending(), Path())

    html = Path("report.html").read_text(encoding="utf-8")
    assert len(html.encode()) < 10_000_000
    figures = json.loads(re.search(r'id="data">(.*?)</script>', html)[1])["figures"]
    found = []
    for trace in (trace for figure in figures for trace in figure["data"] if "name" in trace):
        x, y = (np.frombuffer(base64.b64decode(trace[axis]["bdata"]), "f4") for axis in "xy")
        found.append(x[y.argmax()])
    plotted = [i for i, name in enumerate(columns) if not re.fullmatch("t|(ref_)?q.", name)]
    assert sorted(found) == sorted(peaks[plotted])
