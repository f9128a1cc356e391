"""The a priori ratio that a study keeps for its closes is the one that its own methods used."""

from pytest import approx

from tests.recording import record_figures

LOSSES = """year,valuation,paid,reported,open_count,premium
2023,2023-12-31,200,400,10,2000
2023,2024-12-31,1000,1000,0,2000
2024,2024-12-31,200,600,10,2000
"""


def kept_ratios(write, settings):
    write("losses.csv", LOSSES)
    plan = f"methods: [bf:reported], distribution: {{method: none}}, {settings}"
    path = write("study.yaml", f"hindsight_years: 0\ndata: {{file: losses.csv}}\ndefaults: {{{plan}}}")
    return record_figures(path).table("selection")["a_priori"].tolist()


def test_it_has_the_loss_trend(write):
    """2023 is settled at 50%, and a year's trend takes that to 55%."""
    assert kept_ratios(write, "a_priori: {oldest: 1}, loss_trend: {rate: 0.1}") == approx([0.5, 0.55])


def test_it_is_of_the_restated_history(write):
    """At today's case reserves 2023 had reported 600, so 2024 is 60% reported, and not 40%: 1,600 / (2,000 x 1.6)."""
    settings = "a_priori: {decay: 1}, berquist_sherman: {adjust: case, trend: 0}"
    assert kept_ratios(write, settings) == approx([0.5, 0.5])
