"""How a study's tables place the carried reserve."""

import numpy as np
from pytest import approx

import reserve_study
from reserving_core.distribution import Simulated
from tasks.reports.blocks import percentile_table
from tasks.reports.study.summary import summary_table
from tests.opinion_case import LOSSES, STUDY, write_study


def test_carried_beyond_the_draws_is_not_put_at_certainty():
    spread, fixed = Simulated(np.arange(10_000.0)), Simulated(np.full(10_000, 5.0))
    rows = {"low": (spread, -1), "middle": (spread, 2499.5), "high": (spread, 9997.5), "certain": (fixed, 6)}
    low, middle, high, certain = percentile_table("", "", rows).columns[-1].values
    assert (low, middle, high, np.isnan(certain)) == ("under 0.1%", approx(0.25), "over 99.9%", True)


def test_under_a_headline_of_ibnr_carried_is_set_against_unpaid(tmp_path):
    """A has IBNR of 800 and unpaid of 1,200, and carries 1,300. B has no paid data."""
    header, *rows = LOSSES.splitlines()
    unpaid = [",".join([*cells[:2], "", cells[3], "", cells[5]]) for cells in (row.split(",") for row in rows)]
    both = [f"line,{header}", *(f"A,{row}" for row in rows), *(f"B,{row}" for row in unpaid)]
    path = write_study(tmp_path, STUDY.replace("chain_ladder:paid, ", ""), "\n".join(both))
    columns = {each.key: each for each in summary_table(reserve_study.study(path), "").columns}
    assert [columns[key].values[0] for key in ("reserve", "unpaid", "gap", "share")] == approx([800, 1200, 100, 1 / 12])
    assert (columns["gap"].title, columns["gap"].formula) == ("Carried less unpaid", "{carried} - {unpaid}")
