"""docs/equations.md leads from every equation of every paper to source that exists."""

import ast
import re

import pytest
from support import ROOT

PAGE = (ROOT / "docs" / "equations.md").read_text(encoding="utf-8")
LAST_EQUATION = {"Weiss": 134, "Cruz": 68, "Zhao": 39, "Steyn": 30, "Yoon": 51}


def defined(node, prefix=""):
    """The names of a module's functions, classes, methods and constants."""
    for child in node.body:
        if isinstance(child, ast.FunctionDef | ast.ClassDef):
            yield prefix + child.name
        if isinstance(child, ast.ClassDef):
            yield from defined(child, f"{child.name}.")
        if isinstance(child, ast.AnnAssign):
            yield prefix + child.target.id


def test_every_name_is_defined_in_the_file_that_it_links_to():
    links = re.findall(r"\[`([^`]+)`\]\(\.\./([^)]+)\)", PAGE)
    assert len(links) == PAGE.count(".py)") > 0
    names = {path: set(defined(ast.parse((ROOT / path).read_bytes()))) for _, path in links}
    assert not [(name, path) for name, path in links if name not in names[path]]


@pytest.mark.parametrize("author", LAST_EQUATION)
def test_every_equation_has_one_row(author):
    section = PAGE.split(f"\n## {author} ")[1].partition("\n## ")[0]
    cells = " ".join(re.findall(r"^\| (\(.*?) \|", section, re.MULTILINE))
    spans = re.findall(r"\((\d+)\)(?: to \((\d+)\))?", cells)
    numbers = [n for first, last in spans for n in range(int(first), int(last or first) + 1)]
    assert sorted(numbers) == list(range(1, LAST_EQUATION[author] + 1))
