"""A page in headless Chromium that can reach nothing but files and this machine."""

import contextlib
import shutil
from urllib.parse import urlsplit

import pytest

HOSTILE_NAME = "</script><img src=x onerror=alert(1)>"
FLAGS = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--no-sandbox"]
# Only the 3-D scene goes through the emulated graphics card, which is slow.
FLAGS += [
    f"--disable-{each}"
    for each in ("gpu-compositing", "gpu-rasterization", "accelerated-2d-canvas")
]


@contextlib.contextmanager
def browse(url, width=1200, height=900):
    """Gives the page, and a list that collects errors, dialogs and requests to the network."""
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    troubles = []

    def screen(route):
        target = urlsplit(route.request.url)
        if target.scheme in ("file", "blob", "data") or target.hostname == "127.0.0.1":
            route.continue_()
        else:
            troubles.append(f"request: {route.request.url}")
            route.abort()

    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=FLAGS)
        page = browser.new_page(viewport={"width": width, "height": height})
        page.set_default_timeout(90_000)
        page.route("**/*", screen)
        page.on("console", lambda line: line.type == "error" and troubles.append(line.text))
        page.on("pageerror", lambda error: troubles.append(str(error)))
        page.on("dialog", lambda dialog: (troubles.append("dialog"), dialog.dismiss()))
        page.goto(url)
        yield page, troubles
        browser.close()
