"""The product gives the figures that the worked examples of docs/methods print.

Those figures were worked out by hand or taken from a paper, apart from the calibrated estimate's four indications.
"""

import re
import textwrap
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from pytest import approx

import reserve_study
from reserving_core.adjustments.berquist_sherman import BerquistSherman, restate
from reserving_core.adjustments.levels import RateHistory, on_level_factors, rate_levels
from reserving_core.calendar import Calendar
from reserving_core.development.emergence import Emergence
from reserving_core.experience import Experience
from reserving_core.methods.expected import Expectation
from reserving_core.methods.prior_ultimate import prior_ultimate
from reserving_core.methods.ratios import (
    RatioBase,
    RatioDifferences,
    RatioFactors,
    SelectedRatio,
    developed_ratio,
    selected_ratio,
)
from reserving_core.prior import PriorSelection
from reserving_core.triangle import Triangle
from tests.published_methods import book

PAGES = Path(__file__).parents[1] / "docs" / "methods"
NUMBER = r"-?\d+(?:,\d{3})*(?:\.\d+)?%?"


def number(text):
    return float(text.replace(",", "").rstrip("%")) / (100 if text.endswith("%") else 1)


def rounds_to(value, text):
    places = len(text.rstrip("%").partition(".")[2]) + (2 if text.endswith("%") else 0)
    return abs(value - number(text)) <= 0.500001 * 10**-places


class Section:
    """The text under a heading, up to the next heading."""

    def __init__(self, page, heading, place=0):
        found = re.findall(rf"(?ms)^#+ {re.escape(heading)}\n(.*?)(?=^#|\Z)", (PAGES / page).read_text("utf-8"))
        self.text = found[place]

    def table(self, head):
        """The first table with this column, as text. Its first column is also its index."""
        for block in re.findall(r"(?m)(?:^ *\|.*\n)+", self.text):
            heads, _, *rows = ([cell.strip() for cell in row.split("|")[1:-1]] for row in block.splitlines())
            if head in heads:
                return pd.DataFrame(rows, [row[0] for row in rows], heads)
        raise KeyError(head)

    def column(self, head):
        return self.table(head)[head]

    def rows(self, head):
        """A triangle that is printed in one column, with a list in each cell."""
        return [[number(each) for each in cell.split(", ")] for cell in self.column(head)]

    def mentions(self, *values):
        """Each value is in the section, to the digits printed, of which there must be at least three."""
        printed = [each for each in re.findall(NUMBER, self.text) if len(re.sub(r"\D", "", each).lstrip("0")) > 2]
        assert [value for value in values if not any(rounds_to(value, each) for each in printed)] == []

    def simulated(self):
        """The mean and standard deviation that the section gives for many draws."""
        return [number(each) for each in re.findall(NUMBER, self.text.partition("Over many draws")[2])[:2]]


def assert_printed(cells, values):
    """A blank cell stands for a figure that the page leaves out."""
    pairs = [(text, value) for text, value in zip(cells, values, strict=True) if text]
    assert pairs
    assert [(text, value) for text, value in pairs if not rounds_to(value, text)] == []


def fit(source, method, **settings):
    (estimate,) = reserve_study.fit(source, method, assumptions=settings).estimates.values()
    return estimate


def with_total(values):
    return [*values, sum(values)]


@pytest.fixture(scope="module")
def small():
    """The chain ladder's triangle, with the premium of the expected loss methods."""
    cells = Section("chain-ladder.md", "A worked example").table("12").iloc[:, 1:]
    premium = Section("expected-losses.md", "A worked example").column("Premium, `P`")
    rows = [[number(each) for each in row if each] for row in cells.to_numpy()]
    return book(2021, {"premium": premium.map(number).tolist()}, paid=rows)


def test_chain_ladder(small):
    page, found = Section("chain-ladder.md", "A worked example"), fit(small, "chain_ladder")
    assert_printed(page.column("Factor"), found.pattern.factors)
    assert_printed(page.column("Factor to ultimate")[:-1], found.pattern.origin_to_ultimate)
    assert_printed(page.column("Ultimate"), with_total(found.ultimate))
    assert_printed(page.column("Unpaid"), with_total(found.reserve))


def test_averages():
    table, losses = Section("chain-ladder.md", "Development factors").table("Average"), [[100, 200], [400, 500], [1]]
    rules = [yaml.safe_load(setting.split("`")[1]) for setting in table.index]
    factors = [
        fit(book(2022, paid=losses), "chain_ladder", development={"paid": rule}).pattern.factors for rule in rules
    ]
    assert_printed(table["Average"], np.ravel(factors))


def test_tails(small):
    bondy, curve = (
        fit(small, "chain_ladder", development={"paid": {"tail": {"method": method}}}).pattern.tail
        for method in ("bondy", "exponential")
    )
    Section("chain-ladder.md", "Tails").mentions(bondy.factor, curve.factor, curve.line.intercept, -curve.line.slope)


@pytest.mark.parametrize("method", ["expected_loss_ratio", "bf", "benktander", "cape_cod", "additive", "chain_ladder"])
def test_expected_losses(small, method):
    printed = Section("expected-losses.md", "A worked example").column(f"`{method}`")
    assert_printed(printed, fit(small, method, a_priori=0.6).ultimate)


def test_estimated_loss_ratios(small):
    Section("expected-losses.md", "Cape Cod").mentions(*fit(small, "cape_cod").exhibit()["loss_ratio"])
    printed = Section("expected-losses.md", "Additive").column("Incremental loss ratio")
    assert_printed(printed, fit(small, "additive").detail.rows[0].values[1:])


@pytest.mark.parametrize(
    "method", ["case_outstanding", *(f"relative_{n}" for n in range(1, 5)), "frequency_severity", "disposal_rate"]
)
def test_case_reserves_and_counts(method):
    page = Section("case-and-counts.md", "Case reserves and claim counts")
    paid = page.rows("Paid at 12, 24, 36 months")
    losses = book(
        2022,
        {"premium": np.ravel(page.rows("Premium"))},
        paid=paid,
        reported=[np.add(*pair).tolist() for pair in zip(paid, page.rows("Case reserves"), strict=True)],
        reported_count=page.rows("Reported count"),
        closed_count=page.rows("Closed count"),
    )
    assert_printed(page.column(f"`{method}`"), fit(losses, method, relative={"older": "case"}).reserve)


def test_mack(small):
    page, found = Section("ranges.md", "Mack"), fit(small, "mack")
    assert_printed(page.column("Process variance"), found.exhibit()["process"] ** 2)
    assert_printed(page.column("Estimation variance"), found.exhibit()["estimation"] ** 2)
    assert_printed(page.column("Standard error"), found.standard_error)
    page.mentions(found.total_standard_error, *found.distribution.quantile([0.05, 0.95]))
    short = fit(book(2022, paid=[[100, 140, 154], [100, 160], [200]]), "mack")
    Section("ranges.md", "Short triangles and negative amounts").mentions(short.standard_error[1])


@pytest.mark.parametrize(
    ("method", "heading"),
    [
        ("odp", "The over-dispersed Poisson bootstrap"),
        ("mack_bootstrap", "The bootstrap of Mack's model"),
        ("simulated_factors", "Simulated factors"),
    ],
)
def test_simulated_ranges(small, method, heading):
    """The limits are four standard errors of 10,000 draws."""
    (mean, deviation), found = Section("ranges.md", heading).simulated(), fit(small, method)
    assert found.total_reserve == approx(mean, abs=0.04 * deviation)
    assert found.total_standard_error == approx(deviation, rel=0.03)


def test_estimated_range(small):
    found = fit(small, "estimated_range")
    figures = found.total_reserve, *found.standard_error[1:], found.total_standard_error
    Section("ranges.md", "The estimated range").mentions(*figures)


def test_mack_options():
    losses = reserve_study.sample("taylor_ashe")
    plain, crossed, skewed = (
        fit(losses, "mack", mack=each) for each in ({}, {"cross_term": True}, {"quantiles": "cornish_fisher"})
    )
    Section("mack-options.md", "The cross term").mentions(crossed.total_standard_error)
    percentiles = (each.distribution.quantile([0.995])[0] for each in (plain, skewed))
    Section("mack-options.md", "Percentiles that allow for skewness").mentions(*percentiles)


@pytest.mark.parametrize("method", ["clark", "clark_cape_cod"])
def test_clark(method):
    paid = reserve_study.sample("taylor_ashe").triangle("paid")
    found = fit(Experience({"paid": paid}, {"premium": 1e7 + 4e5 * np.arange(10)}), method, clark={"to_age": 240})
    newest = found.exhibit().iloc[-1]
    amounts = np.array([newest["level"], found.reserve[-1], found.total_reserve]) / 1000
    figures = [*found.detail.projection.parameters[-2:], newest["grown"], newest["end"], *amounts]
    assert_printed(Section("regression.md", "A worked example").column(f"`{method}`"), figures)


def test_glm(small):
    found = fit(small, "glm")
    model = found.detail.projection
    figures = found.total_reserve, model.scale, model.process.sum(), model.total_estimation, found.total_standard_error
    Section("regression.md", "The GLM").mentions(*figures)
    residuals = Section("ranges.md", "The over-dispersed Poisson bootstrap").table("Residuals").iloc[:, 1:]
    assert_printed(residuals.to_numpy().ravel(), model.residuals.ravel() * np.sqrt(model.scale))


def test_barnett_zehnwirth(small):
    found = fit(small, "barnett_zehnwirth")
    model = found.detail.projection
    figures = model.parameters[0], model.scale, found.reserve[1], found.total_reserve, found.total_standard_error
    Section("regression.md", "Barnett-Zehnwirth").mentions(*figures)


@pytest.mark.parametrize(("measure", "other"), [("paid", "reported"), ("reported", "paid")])
def test_munich(measure, other):
    losses, page = reserve_study.sample("quarg_mack"), Section("paid-and-incurred.md", "A worked example")
    found, beside = fit(losses, f"munich:{measure}"), losses.triangle(other).latest
    side, own = getattr(found.detail, measure), found.latest[-1]
    factor = side.factor(0, found.latest, beside)[-1]
    figures = [side.factors[0], side.slope, side.sigma[0], side.rho[0], beside[-1] / own, side.ratio[0], factor]
    assert_printed(page.table("Measure").loc[measure.capitalize()].iloc[1:], [*figures, own * factor])
    page.mentions(found.ultimate[-1])


def test_paid_incurred():
    found = fit(reserve_study.sample("quarg_mack"), "paid_incurred")
    figures = found.exhibit()["weight"].iloc[-1], found.ultimate[-1], found.total_reserve, found.total_standard_error
    Section("paid-and-incurred.md", "A worked example", 1).mentions(*figures)


def test_venter():
    page = Section("paid-and-incurred.md", "A worked example", 2)
    design = yaml.safe_load(re.search(r"(?s)```yaml\n(.*?)```", page.text)[1])["defaults"]["venter"]
    found = fit(reserve_study.sample("quarg_mack"), "venter", venter=design)
    model, table = found.detail, page.table("Projection of 2007").iloc[:, 1:]
    assert_printed(table.loc["Cumulative paid"], model.paid[-1])
    assert_printed(table.loc["Case reserves"], model.case[-1])
    page.mentions(*model.regressions[0].mean_coefficients[:3], *abs(model.regressions[1].mean_coefficients[:2]))
    page.mentions((model.paid[:, -1] - found.latest).sum(), model.case[:, -1].sum())


@pytest.mark.parametrize("method", ["mack", "multivariate"])
def test_multivariate(method):
    table = Section("multivariate.md", "A worked example").table("Both").iloc[:, 1:]
    totals = reserve_study.fit(reserve_study.sample("braun"), f"{method}:reported").totals()
    totals = totals.loc[["general_liability", "auto_liability"]]
    assert_printed(table.loc[f"Reserve, by `{method}`"], with_total(totals["reserve"]))
    assert_printed(table.loc[f"Standard error, by `{method}`"].iloc[:2], totals["standard_error"])


def test_calibrated():
    page = Section("calibrated.md", "A worked example")
    found = fit(reserve_study.read(cas={"company": 1767, "lines": ["commercial_auto"]}), "calibrated")
    indications, odds = (page.column(head).map(number) for head in ("Unpaid", "Odds"))
    assert_printed(page.column("Unpaid"), found.detail.blend.indications[-1])
    assert_printed(page.column("Weight"), found.detail.blend.weights[-1])
    assert found.reserve[-1] == approx(np.average(indications, weights=odds), abs=0.5)
    page.mentions(found.reserve[-1], found.total_reserve, *found.detail.multiples[:4], found.distribution.width)


def test_limits():
    amounts = {(2023, 2023): (100, 600), (2023, 2024): (150, 900), (2024, 2024): (100, 600)}
    rows = [
        (f"{origin}-{claim}", f"{origin}-03-01", f"{year}-12-31", large if claim == 10 else small)
        for (origin, year), (small, large) in amounts.items()
        for claim in range(11)
    ]
    claims = pd.DataFrame(rows, columns=["claim", "loss date", "valuation date", "incurred"])
    losses = reserve_study.read(claims, claims={"limit": 500})
    printed = Section("limits.md", "A worked example").column("Ultimate of 2024")
    assert_printed(printed, [fit(losses, method.strip("`")).ultimate[-1] for method in printed.index])


def test_ratios():
    page = Section("ratios.md", "A worked example")
    loss, dcc = (book(2022, paid=page.rows(head)) for head in ("Paid loss at 12, 24, 36 months", "Paid DCC"))
    base = RatioBase("loss", "loss", loss, np.ravel(page.rows("Ultimate loss")))
    for head, rule in (("DCC, by factors", RatioFactors()), ("DCC, by differences", RatioDifferences())):
        assert_printed(page.column(head), developed_ratio(dcc.triangle("paid"), base, rule).ultimate)
    assert_printed(page.column("DCC, at the ratio to date"), selected_ratio(dcc, base, SelectedRatio()).ultimate)


def test_prior_ultimate():
    page = Section("prior-ultimate.md", "A worked example")
    then = Calendar(date(2023, 1, 1), 2, (6, 18), date(2024, 6, 30), 12, 12)
    now = Calendar(date(2023, 1, 1), 3, (6, 18, 30), date(2025, 6, 30), 12, 12)
    prior = PriorSelection(then, {"ultimate": np.array([1000.0, 700.0])}, np.full(2, 0.6))
    paid, expected = Triangle(np.where(now.known, 100.0, np.nan), now), Expectation(np.full(3, 1600.0), np.full(3, 0.6))
    found = prior_ultimate(paid, prior, lambda: expected, pytest.fail)
    assert_printed(page.column("Ultimate for the whole year"), found.ultimate)
    assert_printed(page.column("Ultimate for the part earned"), found.ultimate * now.earned_share)


def known_rows(triangle):
    return [row[~np.isnan(row)].round(6).tolist() for row in triangle.values]


def test_case_reserve_adequacy():
    page, settings = Section("adjustments.md", "Case reserve adequacy"), {"adjust": "case", "trend": 0.1}
    heads = {"paid": "Paid at 12, 24, 36 months", "reported": "Reported", "open_count": "Open count"}
    losses = book(2022, **{measure: page.rows(head) for measure, head in heads.items()})
    restated = restate(losses, BerquistSherman(**settings)).experience
    assert known_rows(restated.triangle("reported")) == page.rows("Restated reported")
    for found in (fit(losses, "chain_ladder:reported", berquist_sherman=each) for each in ({}, settings)):
        page.mentions(*found.pattern.factors, found.ultimate[-1])


def test_settlement_rate():
    page, settings = Section("adjustments.md", "Settlement rate"), {"adjust": "settlement"}
    closed = page.rows("Closed count at 12, 24, 36 months")
    losses = book(2022, paid=page.rows("Paid"), closed_count=closed, reported_count=[[100] * 3, [100] * 2, [100]])
    restated = restate(losses, BerquistSherman(**settings)).experience
    assert known_rows(restated.triangle("paid")) == page.rows("Restated paid")
    page.mentions(*(fit(losses, "chain_ladder", berquist_sherman=each).ultimate[-1] for each in ({}, settings)))


def test_on_levelling():
    page, calendar = Section("adjustments.md", "On-levelling"), Calendar.annual(2022, 3)
    history = RateHistory({date(2022, 7, 1): 0.08})
    assert_printed(page.column("Average rate level"), rate_levels(calendar, history)[0])
    assert_printed(page.column("On-level factor"), on_level_factors(calendar, history))


def test_trend_and_inflation(small):
    trended = fit(small, "cape_cod", loss_trend={"rate": 0.05})
    Section("adjustments.md", "Loss trend").mentions(*trended.exhibit()["loss_ratio"].iloc[2:], trended.ultimate[-1])
    inflated = fit(small, "chain_ladder", inflation={"past": 0.03, "future": 0.06})
    Section("adjustments.md", "Future inflation").mentions(inflated.reserve[2])


def test_benchmark(small):
    page = Section("adjustments.md", "Benchmark patterns")
    factors = dict(zip(small.calendar.ages, page.column("Benchmark").map(number), strict=True))
    found = fit(small, "chain_ladder", benchmark={"paid": {"factors": factors, "credibility": 0.75}})
    assert_printed(page.column("Selected"), found.pattern.factors_with_tail)


def test_interpolation():
    table, years = Section("patterns.md", "A worked example").table("Age in months").iloc[:, 1:], np.arange(12, 121, 12)
    pattern = Emergence.of(years, 1 / (1 - (np.exp(2) - 1) * np.exp(-years / 6) / 2))
    for place, rule in enumerate(("exposure", "linear")):
        assert_printed(table.iloc[place], pattern.at(table.columns.astype(int).to_numpy(), rule))


def test_smoothing():
    row = np.cumprod([100, 1.8, 1.1, 1.2]).tolist()
    losses = book(2021, paid=[row[:count] for count in (4, 3, 2, 1)])
    found = fit(losses, "chain_ladder", development={"paid": {"smooth": {"curve": "exponential", "from_age": 12}}})
    Section("patterns.md", "Smoothing").mentions(*found.pattern.factors)


def test_the_ratio_settings_run(tmp_path):
    """The fragment needs salvage and two bases, which the data of the manual's other examples do not have."""
    fragment = textwrap.dedent(
        re.search(r"(?m)^    defaults:\n(?:    .*\n)+", Section("ratios.md", "Settings").text)[0]
    )
    cells = pd.DataFrame({"origin": [2022, 2022, 2023, 2023, 2024], "age": [12, 24, 12, 24, 12]})
    for name, paid in {
        "gross": [50, 100, 100, 200, 120],
        "net": [30, 70, 70, 150, 90],
        "salvage": [2, 8, 5, 15, 1],
    }.items():
        cells.assign(paid=paid).to_csv(tmp_path / f"{name}.csv", index=False)
    others = "[{file: net.csv, basis: net}, {file: salvage.csv, component: salvage, basis: gross}]"
    (tmp_path / "study.yaml").write_text(f"data: {{file: gross.csv, basis: gross, also: {others}}}\n{fragment}")
    ultimates = {each.name: each.selection.ultimate for each in reserve_study.study(tmp_path / "study.yaml").segments}
    assert ultimates["All / loss / net"] == approx([0.75 * 100, 0.8 * 200, 0.8 * 240])
    assert ultimates["All / salvage / gross"] == approx([8, 15, 0.06 * 240])
