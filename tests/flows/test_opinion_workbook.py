"""The opinion's workbook, recalculated by LibreOffice before and after a pick is changed in each study."""

import pytest
from pytest import approx

from tests.opinion_case import DOUBLED, STUDY, record_opinion, with_gross_study, write_study
from tests.opinion_group import ON_RATIOS, SETTINGS, write_book
from tests.recording import record_figures
from tests.spreadsheets import edited, figures, find, needs_libreoffice, recalculated

HEADS = {"low": "Low", "estimate": "Point estimate", "high": "High", "carried": "Carried"}
PLACES = {"net": ("Summary", "Net reserves"), "gross": ("Reserves", "Gross reserves")}


def totals(book, side):
    return {key: find(book, *PLACES[side], "Total", head).value for key, head in HEADS.items()}


@needs_libreoffice
@pytest.mark.slow
def test_a_changed_factor_moves_the_summary(tmp_path):
    blended = STUDY.replace("{chain_ladder:reported: 1}", "{chain_ladder:reported: 0.5, chain_ladder:paid: 0.5}")
    record_figures(write_study(tmp_path / "gross", blended, DOUBLED))
    record_figures(path := write_study(tmp_path / "net"))
    run, warnings = record_opinion(path, **with_gross_study(gross__range={"defaults": {"basis": "methods"}}))
    picks = [(f"All, {side}", "Reported link ratios", "Selected", "24-36", 1.5) for side in PLACES]
    copies = [edited(run.folder / "exhibits.xlsx", tmp_path / f"{len(each)}.xlsx", each) for each in ([], picks)]
    before, after = map(figures, recalculated(tmp_path, *copies))

    assert warnings == []
    for side in PLACES:
        assert totals(before, side) == approx(run.results()[side]["total"])
    iris = [
        find(before, "Development", "IRIS", row, "Ratio").value
        for row in ("11: one-year development", "13: estimated deficiency")
    ]
    assert iris == approx([0.096, 0.01])

    # Two ultimates rise by 200, so net unpaid is 1,600. With prior years, ULAE is 129, 147 and 192.
    assert totals(after, "net") == approx({"low": 1649, "estimate": 1847, "high": 2342, "carried": 1500})
    # Gross unpaid is 2,400 on paid and 3,200 on reported. Prior years are 200, and ULAE is 5 above the net.
    assert totals(after, "gross") == approx({"low": 2734, "estimate": 3152, "high": 3597, "carried": 2895})
    places = [find(book, *PLACES["net"], "Total", "Carried against range").value for book in (before, after)]
    assert places == ["Within", "Below"]
    assert find(after, "Risk", "Materiality", "10% of surplus", "High estimate").value == approx(2342)


@needs_libreoffice
@pytest.mark.slow
def test_a_gross_factor_moves_every_basis_through_the_ratios(tmp_path):
    """The gross loss U is 1,500 on reported and 1,600 on paid. Gross is 1.05 U less 424, and net 0.85 U less 344."""
    record_figures(path := write_book(tmp_path / "group", ON_RATIOS))
    run, warnings = record_opinion(path, **SETTINGS | {"ulae": {"estimate": 80}})
    pick = ("gross loss All", "Reported link ratios", "Selected", "12-24", 2.5)
    (after,) = map(figures, recalculated(tmp_path, edited(run.folder / "exhibits.xlsx", tmp_path / "a.xlsx", [pick])))
    assert warnings == []
    assert totals(after, "net") == approx({"low": 1011, "estimate": 1053.5, "high": 1096, "carried": 930})
    assert totals(after, "gross") == approx({"low": 1231, "estimate": 1283.5, "high": 1336, "carried": 1120})
    assert find(after, "Reserves", "Salvage and subrogation", "Net", "Estimate").value == approx(71.5)
