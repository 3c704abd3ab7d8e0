"""The examples of the manual run as they are written, and its links lead somewhere.

A block of `yaml` or `python` whose first line names a file is saved as that file. A block of `text`
is not run. Flights on the nodes are cut short; tests of their own fly them whole.
"""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from support import ROOT, attitude, write

from attitude_lab.cli import main
from attitude_lab.logs.source import read_log_file
from attitude_lab.scenario.document import parse
from attitude_lab.scenario.model import load

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
NAMED = re.compile(r'(?:# |""")([\w-]+\.(?:yaml|py))\b')


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def check_yaml(text):
    """A whole scenario, or some sections for first-slew. Hardware files have their own test."""
    document = parse(text, "example")
    if "drivers" in document:
        return
    if "log" in document:
        read_log_file(Path(write(text, "example.yaml")))
        return
    whole = "extends" in document or {"duration", "period", "spacecraft"} <= set(document)
    load(write(text if whole else f"extends: first-slew\n{text}", "example.yaml"))


def run_line(line, request):
    program, *arguments = shlex.split(line, comments=True)
    if program == "printf":
        subprocess.run(["sh", "-c", line], check=True)
    elif program == "ros2" and arguments[0] == "launch":
        assert (ROOT / "launch" / arguments[2]).is_file(), line
    elif program == "attitude" and arguments[0] == "run":
        request.getfixturevalue("ros")
        done = attitude(*arguments, "--set=duration=1s")
        assert done.returncode == 0, f"{line}\n{done.stderr}"
    elif program == "attitude" and arguments[0] != "reproduce":  # which CI runs whole
        assert main(arguments) == 0, line


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda p: p.stem)
def test_the_examples_run(page, request):
    shutil.copytree(ROOT / "examples", "examples")
    for language, text in blocks(page):
        if named := NAMED.match(text):
            write(text, named[1])
        if language == "yaml":
            check_yaml(text)
        elif language == "python" and not named:
            exec(text, {})
        elif language == "sh":
            for line in filter(str.strip, text.replace("\\\n", " ").splitlines()):
                run_line(line, request)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-") for text in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_every_link_leads_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for link in re.findall(r"\]\((?!http)([^)\s]+)\)", prose):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_lists_every_page():
    listed = re.findall(r"\]\((docs/[\w-]+\.md)", PAGES[0].read_text(encoding="utf-8"))
    assert {ROOT / Path(each) for each in listed} == set(PAGES[1:])
