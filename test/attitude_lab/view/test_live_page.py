"""The live page, in a browser on a running graph."""

import json
import math
import re
import socket
from pathlib import Path

import pytest
from browser import HOSTILE_NAME, browse
from live import Run, messages, wait_until
from scipy.spatial.transform import Rotation

pytest.importorskip("viser", reason="the extra `view` is not installed")


def test_the_page_slews_pauses_and_stops_the_spacecraft(ros, nimble):
    with Run(nimble, "--view", f"--set=name={json.dumps(HOSTILE_NAME)}") as run:
        url = wait_until(lambda: re.search(r"http\S+", run.errors.read_text()), "an address")[0]
        with browse(f"{url}/?fixedDpr=0.2", 1000, 700) as (page, troubles):

            def press(label, line, answer):
                page.get_by_role("button", name=label, exact=True).dispatch_event("click")
                page.wait_for_selector(f"#{line}:has-text('{answer}')", state="attached")

            page.wait_for_selector("#time", state="attached")
            assert page.text_content("#name") == HOSTILE_NAME
            assert page.locator("img[src=x]").count() == 0
            assert page.get_by_role("button", name=re.compile("arm", re.I)).count() == 0
            for label, value, echo in (("Yaw", "40", "40°, 0°, 0°"), ("Roll", "-25", "0°, -25°")):
                page.get_by_label(f"{label} (deg)").fill(value)
                page.wait_for_selector(f"#next:has-text('{echo}')", state="attached")
            press("Slew", "slew", "arrived")
            press("Pause", "run", "paused")
            press("Resume", "run", "running")
            press("E-stop", "run", "aborted: emergency stop")
            assert troubles == []
        status, summary = run.finish()
    assert (status, summary["reason"]) == (1, "emergency stop")
    q = messages("out/bag", "/truth")[-1].attitude
    wanted = Rotation.from_euler("ZYX", [40, 0, -25], degrees=True)
    assert (wanted.inv() * Rotation.from_quat([q.x, q.y, q.z, q.w])).magnitude() < math.radians(1)


def test_the_server_is_on_loopback_and_refuses_the_pages_of_other_sites():
    from websockets.exceptions import InvalidStatus
    from websockets.sync.client import connect

    from attitude_lab.view.server import LocalServer

    with socket.create_server(("127.0.0.1", 0)) as taken:
        server = LocalServer(taken.getsockname()[1])
    try:
        sockets = Path("/proc/net/tcp").read_text()
        assert re.findall(rf"(\w+):{server.get_port():04X} 0+:0+ 0A", sockets) == ["0100007F"]
        address = server.url.replace("http", "ws")
        connect(address, origin=server.url).close()
        with pytest.raises(InvalidStatus, match="403"):
            connect(address, origin="http://127.0.0.1.example")
    finally:
        server.stop()
