"""The exhibits of the Bayesian and the paid-and-reported methods, from a study file."""

import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

import reserve_study
from reserving_core.bayesian.diagnostics import Loo
from reserving_core.bayesian.models import Meyers
from reserving_core.codes import MethodCode
from reserving_core.distribution import Simulated
from reserving_core.experience import Experience
from reserving_core.registry.assumptions import Assumptions
from reserving_core.registry.fitting import estimate
from reserving_core.stochastic.simulation import Simulation
from reserving_core.triangle import Triangle
from tasks.render.charts import chart_svg
from tasks.reports.blocks import histogram
from tasks.reports.methods.bayesian import comparison_blocks
from tasks.reports.methods.workings import method_blocks
from tests.generated import long_frame, random_experience
from tests.messages import figures
from tests.quarg_mack import book

VENTER = """
data: {file: losses.csv}
draws: 200
defaults:
  methods: [chain_ladder, venter]
  venter:
    family: weibull
    payment_diagonals: [{plus: [2007, 2005], minus: [2006, 2004]}, {plus: [2003]}, {plus: [2002]}]
"""


def titled(blocks, words):
    return next(block for block in blocks if words in block.title)


def column(exhibit, key):
    return list(next(each for each in exhibit.columns if each.key == key).values)


def test_venters_design_in_a_study_file_gives_his_tables(write, tmp_path):
    long_frame(book()).to_csv(tmp_path / "losses.csv", index=False)
    fit = reserve_study.study(write("study.yaml", VENTER)).segments[0].estimates["venter:paid"]
    blocks = method_blocks("venter:paid", fit, "")
    assert column(titled(blocks, "Regression of payments"), "mean")[:3] == approx([0.7811, 0.6854, 0.3306], abs=5e-5)
    losses = column(titled(blocks, "payments: families"), "loss")
    assert losses == approx([109.890, 111.238, 111.946, 110.524, 108.759], abs=0.005)


def test_a_diagonal_that_the_data_lack_is_an_error_at_its_line(write, tmp_path):
    long_frame(book()).to_csv(tmp_path / "losses.csv", index=False)
    with pytest.raises(reserve_study.InputError) as caught:
        reserve_study.study(write("study.yaml", VENTER.replace("2003", "2030")))
    (finding,) = caught.value.findings
    assert "line 7" in finding.where
    assert str(figures(finding, MethodCode.NO_SUCH_DIAGONAL)["diagonal"]) == "2030"


@pytest.fixture(scope="module")
def shocked():
    """S falls from 1 to 0.85 between 2020 and 2021."""
    plain = random_experience(4)
    calendar, shares = plain.calendar, 1 - 0.8 * 0.6 ** np.arange(8)
    speed = np.where(calendar.valued // 12 >= 2021, 0.85, 1.0)
    noise = np.random.default_rng(0).lognormal(0, 0.0005, speed.shape)
    paid = np.where(calendar.known, 6e5 * (shares / shares[-1]) ** speed * noise, np.nan)
    data = Experience({"paid": Triangle(paid, calendar)}, plain.by_origin)
    # So few cells cannot outweigh the usual priors, and these match the way that the data were made.
    priors = Assumptions(meyers=Meyers(gamma_sd=0.1, variance_min=1e-8, variance_max=1e-7))
    return {name: estimate(name, data, priors, Simulation(200)) for name in ("crc", "csr_vc")}


def test_a_speed_up_shows_in_its_year_and_wins_the_comparison(shocked):
    rates = titled(method_blocks("csr_vc:paid", shocked["csr_vc"], ""), "speed-up rates")
    means = dict(zip(rates.rows, column(rates, "Paid mean"), strict=True))
    assert means.pop("2020") == approx(1 / 0.85 - 1, abs=0.02)
    assert max(map(abs, means.values())) < 0.02
    (table,) = comparison_blocks(shocked, "")
    assert table.rows == ["Varying settlement rate", "Cross-classified"]
    assert column(table, "gap")[1] < -2 * column(table, "gap_error")[1]


def test_a_model_without_speed_shows_the_change_in_its_residuals(shocked):
    chart = titled(method_blocks("crc:paid", shocked["crc"], ""), "residuals by calendar period")
    medians = dict(zip(chart.categories, chart.series[0].y, strict=True))
    assert medians["2020"] < 0 < medians["2021"]
    assert "2022" in chart_svg(chart)


def test_the_report_counts_cells_at_or_below_zero():
    plain = random_experience(1)
    paid = plain.triangle("paid").values.copy()
    paid[1, 0], paid[2, 0] = 0, -3
    fit = estimate("crc", Experience({"paid": Triangle(paid, plain.calendar)}, plain.by_origin), None, Simulation(200))
    assert (
        "36 cells fitted. The triangle has 2 at or below zero, which were fitted as 1."
        in method_blocks("crc", fit, "")[1].lines[0]
    )


def test_standard_errors_of_elpd():
    first, second = (Loo(np.array(each), np.zeros(4), 1) for each in ([1.0, 3, 1, 3], [0.0, 2, 0, 2]))
    assert (first.elpd, first.standard_error(), first.standard_error(second)) == (8, 2, 0)


def test_the_table_and_the_exhibits_import_neither_numba_nor_arviz():
    code = "import sys, tasks.reports.methods.workings; print(sorted({'numba', 'arviz_stats'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"


def test_a_few_wild_draws_do_not_set_a_histograms_scale():
    draws = np.append(np.linspace(0, 100, 990), np.full(10, 1e9))
    (chart,) = histogram("Outcomes", "Unpaid", Simulated(draws), np.nan)
    assert chart.series[0].x[-1] < 250
    assert {rule.label for rule in chart.rules} == {"5th", "95th"}
    assert chart.note.startswith("Mean lies off this scale. 1.1% of the simulations")
