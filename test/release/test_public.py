"""What a program may rely on stays, and grows only on purpose."""

import re

from surface import ROOT, listed, today


def test_nothing_public_has_gone():
    assert listed() - today() == set()


def test_nothing_is_public_by_accident():
    assert today() - listed() == set(), "if these are meant, run python test/release/surface.py"


def test_the_manual_imports_only_what_is_public():
    sources = [*ROOT.glob("docs/own-*.md"), *ROOT.glob("examples/*.py")]
    text = "\n".join(path.read_text(encoding="utf-8") for path in sources)
    imports = re.findall(r"^from ((?:attitude_|plant_sim)[\w.]*) import (.*)", text, re.MULTILINE)
    used = {(f"python {module}", name) for module, names in imports for name in names.split(", ")}
    assert used
    assert used <= listed()
