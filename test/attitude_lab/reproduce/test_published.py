"""`attitude reproduce`: its cases, its verdicts and its page. CI flies all the cases by itself."""

import json
from collections import Counter
from pathlib import Path

import pytest
from support import ROOT

from attitude_lab.cli import main
from attitude_lab.reproduce import cases
from attitude_lab.reproduce.table import table_line
from attitude_lab.scenario.catalog import overrides


@pytest.fixture(scope="module")
def drafts():
    return cases.select("")


def claims(section):
    for key, value in section.items():
        if key == "claim":
            yield value
        elif isinstance(value, dict):
            yield from claims(value)


def test_every_paper_has_its_cases(drafts):
    names = {cases.case_of(draft.document) for draft in drafts}
    families = Counter(name.partition("-")[0] for name in names)
    of_the_five = {"weiss": 30, "cruz": 17, "yoon": 16, "zhao": 12, "steyn": 9}
    optimal_slews = {"betts": 1, "bilimoria": 1, "steyn": 1}
    assert families == Counter(of_the_five) + Counter(optimal_slews)


def test_the_page_in_the_docs_has_every_case_and_claim_and_no_miss(drafts):
    page = (ROOT / "docs" / "published.md").read_text(encoding="utf-8")
    hint = "run: attitude reproduce --markdown docs/published.md"
    assert f"Runs: {len(drafts)} passed, 0 failed" in page, hint
    for draft in drafts:
        assert f"`{cases.case_of(draft.document)}`" in page, hint
        for claim in claims(draft.document["expect"]):
            assert table_line(claim) in page, hint


def test_a_run_can_pass_and_still_contradict_its_paper(capsys):
    assert main(["reproduce", "cruz-rest-delta", "--json", "--markdown", "page.md"]) == 0
    outcomes = json.loads(capsys.readouterr().out)
    times = [outcome["expect"]["settling_cruz"]["value"] for outcome in outcomes]
    across = outcomes[-1]["across"]
    assert across["best delta"]["value"] == (times.index(min(times)) + 1) / 10
    assert across["ends over best"]["value"] == min(times[0], times[-1]) / min(times)
    contradicted, reproduced = Path("page.md").read_text(encoding="utf-8").split("### Reproduced")
    assert "best at 0.4" in contradicted.partition("### Not reproduced")[2]
    assert "slower toward either end" in reproduced


def test_a_miss_fails_the_command_and_is_never_called_reproduced(capsys, monkeypatch):
    weak = cases.select("weiss-spin-principal")[0].overridden(overrides(["controller.kp=1e-6"]))
    monkeypatch.setattr(cases, "select", lambda prefix: [weak])
    assert main(["reproduce", "--markdown", "page.md"]) == 1
    assert "MISS  weiss-spin-principal" in capsys.readouterr().out
    page = Path("page.md").read_text(encoding="utf-8")
    assert "### Outside the accepted band" in page
    assert "### Reproduced" not in page


def test_a_wrong_prefix_and_another_file_are_refused(capsys):
    assert main(["reproduce", "wiess"]) == 2
    assert "did you mean 'weiss'?" in capsys.readouterr().err
    Path("notes.md").write_text("# Mine")
    assert main(["reproduce", "--markdown", "notes.md"]) == 2
    assert Path("notes.md").read_text() == "# Mine"


@pytest.mark.parametrize("draft", cases.select("beyond"), ids=lambda draft: draft.document["name"])
def test_what_goes_beyond_the_papers_holds_and_cites_none_of_them(draft):
    outcome, _ = cases.fly_case(draft)
    assert outcome["passed"], outcome["expect"]
    assert outcome["paper"] is None
