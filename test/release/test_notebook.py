"""The shipped notebook runs in Jupyter's own kernel, and shows what its text says."""

import os
import re
from pathlib import Path

import pytest
from support import ROOT

nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")


def test_the_notebook_goes_from_a_data_sheet_to_flight_code():
    notebook = nbformat.read(ROOT / "examples" / "data_sheet_to_flight_code.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=280).execute(env=os.environ)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [output.get("data", {}) for output in outputs]
    html = "".join(each.get("text/html", "") for each in shown)
    printed = "".join(output.get("text", "") for output in outputs)

    assert "12U: Met all 2 expectations" in html
    assert "100 ok" in html
    assert sum("application/vnd.plotly.v1+json" in each for each in shown) == 2
    assert float(re.search(r"differ by at most (\S+) rad", printed)[1]) < 1e-9
    assert Path("flight/attitude.c").is_file()
