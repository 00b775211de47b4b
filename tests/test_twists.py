"""The check that each ledger row can come out either way catches one that cannot."""

import pytest

from benchmarks.common import ROOT
from benchmarks.faults import one_way, twists_of
from benchmarks.planting import edited, faults_of
from invrepro import ledger
from invrepro._catalogue import PAPERS
from invrepro.report._claims import frame_of, row_of


def rows(cost=5.0, printed="5.0", misprinted="9.0", stock=3.0, wins=(True, True), error="0.037"):
    def stand_in(claim, printed, holds):
        return ledger.stand_in("Table 1", claim, printed, "", holds=holds, note="")

    claims = [
        ledger.shown("Table 1", "The inputs"),
        ledger.number("Table 1", "A cost", printed, cost),
        ledger.number("Table 1", "A misprint", misprinted, cost),
        ledger.number("Table 1", "A number against itself", printed, float(printed)),
        ledger.number("Table 1", "A constant", printed, 5.0),
        stand_in("A wins", "yes", wins),
        stand_in("Mixed already", "yes", [True, False]),
        stand_in("Beats the least possible", "yes", [stock < min(stock, 4)]),
        stand_in("Another sample's digits", error, [ledger.agrees(error, cost / 7)]),
        stand_in("Only set beside ours", "1", None),
    ]
    return frame_of(map(row_of, claims))


def test_rows_that_nothing_turns_are_named():
    twisted = [
        rows(cost=5.5, stock=9, wins=[False]),
        rows(printed="6.0", misprinted="5.0", error="0.714"),
    ]
    assert one_way(rows(), twisted) == [
        "Table 1, A number against itself",
        "Table 1, A constant",
        "Table 1, Beats the least possible",
        "Table 1, Another sample's digits",
    ]


@pytest.mark.parametrize("paper", PAPERS.values(), ids=PAPERS)
def test_every_fault_and_twist_still_finds_its_place(paper):
    for edits in [*faults_of(paper).values(), *twists_of(paper)[1].values()]:
        for name, text in edited(ROOT, edits).items():
            assert text != (ROOT / name).read_text("utf-8")
