"""The worked examples of Adams (2013), from a file of claims to the report."""

import json
from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import reserve_study
from reserving_core.codes import MethodCode
from reserving_core.development.pattern import develop
from reserving_core.refusal import active_messages
from reserving_core.registry.fitting import estimate
from reserving_core.triangle import Triangle
from tasks.backtest.codes import BacktestCode
from tasks.backtest.limit_bias import ADAMS
from tasks.reports.study.report import study_report
from tasks.runs.manifest import new_manifest
from tasks.study.codes import StudyCode
from tasks.study.key_findings import key_findings
from tests.exhibit_checks import assert_adds_up
from tests.messages import codes, figures, says

# For each year to 2013: the number of claims of 15, and the other claims.
TEN = [(12,), (12,), (12, 150, 250), (12,), (11, 250), (12,), (15,), (10, 250), (12,), (9, 150)]
FIVE = [(11, 250), (12,), (12, 150, 250), (12,), (11, 250)]


def claims(years, transactions=False):
    growth, rows = np.cumprod([1, *ADAMS.factors]), []
    for year, (small, *others) in enumerate(years, 2014 - len(years)):
        for number, size in enumerate([15] * small + others):
            amounts = size * growth[: 2014 - year]
            for age, amount in enumerate(np.diff(amounts, prepend=0) if transactions else amounts):
                when = f"{year + age}-{'09-10' if transactions else '12-31'}"
                rows.append((f"{year}-{number}", f"{year}-03-01", when, round(amount, 5)))
    names = ["transaction date", "payment"] if transactions else ["valuation date", "incurred"]
    return pd.DataFrame(rows, columns=["claim", "loss date", *names])


def read(frame, **more):
    return reserve_study.read(frame, **{"valuation": "2013-12-31", "claims": {"limit": 500}} | more)


def fitted(book, method, **settings):
    return reserve_study.fit(book, method, assumptions={"large_claims": settings}).estimates["All"]


@pytest.fixture(scope="module", params=[False, True], ids=["snapshots", "transactions"])
def ten(request):
    return read(claims(TEN, request.param))


@pytest.fixture(scope="module")
def five():
    return read(claims(FIVE))


def test_the_worked_totals(ten):
    assert fitted(ten, "limited").ultimate.sum() == approx(20_173, abs=0.5)
    assert fitted(ten, "limited_x", rule="projected").ultimate.sum() == approx(18_220, abs=0.5)
    held = fitted(ten, "limited_x", threshold=200)
    assert held.ultimate.sum() == approx(18_799, abs=0.5)
    assert figures(active_messages(held.cautions)[0], MethodCode.METHOD_X_UNDERSTATES)["amount"] == approx(
        1374, abs=0.5
    )


def test_the_four_triangles(five):
    compared = fitted(five, "limited").detail.comparison
    calendar = five.calendar
    printed = [
        (compared.unlimited, [580, 1192, 1758], [4.94, 2.41, 1.63, 1.24]),
        (compared.limited, [580, 1178, 1500], [3.58, 1.76, 1.38, 1.14]),
        (compared.limited - compared.large, [180, 370, 546], [4.94, 2.41, 1.63, 1.24]),
        (compared.large, [400, 808, 955], [2.24, 1.11, 1, 1]),
    ]
    for values, row, factors in printed:
        assert values[2, :3] == approx(row, abs=0.5)
        assert develop(Triangle(values, calendar)).to_ultimate[:4] == approx(factors, abs=0.005)


def test_small_and_large_apart(five):
    apart = fitted(five, "limited_split")
    small = 2.055 * 1.475 * 1.315 * 1.24
    assert apart.ultimate == approx([165 * small + 500, 180 * small, 180 * small + 954.66875, 180 * small, 415 * small])
    excess = figures(active_messages(apart.cautions)[0], MethodCode.SMALL_CLAIMS_PASS_LIMIT)["amount"]
    assert excess == approx(250 * small - 500, abs=0.5)


def test_large_claims_at_the_limit_need_no_history(ten):
    # The truth, but for two claims. That of 150 in 2013 is small so far, and grows with the small ones. That of 2011
    # is at the limit, and takes the large claims' factor at 36 months, which has one claim still rising.
    apart = fitted(ten, "limited_split")
    assert apart.ultimate.sum() == approx(19_987.5 + 150 * 9.964405 - 500 + 500 * (1500 / 1454.66875 - 1), abs=0.1)


def test_an_earlier_valuation_does_not_see_later_amounts(ten):
    earlier = estimate("limited_x", ten.segments["All"].as_of(date(2008, 12, 31)))
    assert earlier.detail.comparison.by_threshold.count.tolist() == [0, 0, 2, 0, 0]
    cut = fitted(read(claims(TEN), valuation="2008-12-31"), "limited_x")
    assert cut.ultimate == approx(earlier.ultimate)


def test_segments_in_a_batch_keep_their_own_occurrences():
    frame = pd.concat([claims(FIVE).assign(line="large"), claims([(12,)] * 5).assign(line="small")])
    frame["claim"] += frame["line"]
    fits = reserve_study.fit(read(frame, claims={"limit": 500}), "limited_x").estimates
    assert [each.detail.comparison.by_threshold.count.sum() for each in fits.values()] == [3, 0]


@pytest.mark.parametrize(
    "settings",
    [{}, {"development_grain": "quarter"}, {"year_end": 6}, {"valuation": "2012-05-31"}, {"layout": "snapshots"}],
)
def test_the_occurrences_add_up_to_the_triangles(settings):
    rng, size = np.random.default_rng(3), 300
    claim = rng.integers(60, size=size)
    loss = pd.Timestamp("2010-01-15") + pd.to_timedelta(claim * 17, "D")
    frame = pd.DataFrame(
        {"claim": claim, "occurrence": claim // 2, "loss date": loss, "paid": rng.integers(20, 300, size)}
    )
    frame["date"], frame["case"] = (
        loss + pd.to_timedelta(rng.integers(400, size=size), "D"),
        rng.integers(50, size=size),
    )
    if "layout" in settings:
        frame["date"] += pd.offsets.YearEnd(0)
        frame = frame.drop_duplicates(["claim", "date"]).assign(paid=lambda each: 3 * each["paid"])
        settings = settings | {"claims": {"limit": 500, "absent": "drop"}}
    else:
        settings = settings | {"case_reserves": "changes", "layout": "transactions"}
    limited = read(frame, columns={"development": "date"}, **settings).segments["All"]
    plain = read(
        frame, columns={"development": "date"}, **settings | {"claims": settings.get("claims", {}) | {"limit": 1e6}}
    )
    (listed,) = limited.occurrences
    for measure, amounts in listed.amounts.items():
        for book, cap in ((limited, 500), (plain.segments["All"], 1e6)):
            summed = np.where(book.calendar.known, listed.by_origin(np.minimum(amounts, cap), book.calendar), np.nan)
            np.testing.assert_array_equal(summed, book.triangles[measure].values)
    assert set(listed.amounts) == {"paid", "reported"}


def test_a_threshold_above_the_limit_is_refused(five):
    fit = reserve_study.fit(five, "limited_x", assumptions={"large_claims": {"threshold": 600}})
    assert figures(fit.refusals["All"], MethodCode.THRESHOLD_OUT_OF_RANGE) == {"least": 10, "limit": 500}


def run_study(write, tmp_path, settings, plan):
    claims(TEN).to_csv(tmp_path / "claims.csv", index=False)
    text = f"data: {{file: claims.csv, claims: {settings}}}\ndefaults: {{distribution: {{method: none}}, {plan}}}"
    result = reserve_study.study(write("study.yaml", text))
    return result, key_findings(result)


@pytest.mark.parametrize("weights", ["[]", "[{methods: {limited_x: 1}}]"])
def test_a_study_warns_only_if_it_relies_on_method_x(write, tmp_path, weights):
    plan = f"methods: [limited, limited_x, limited_split], weights: {weights}"
    result, said = run_study(write, tmp_path, "{limit: 500}", plan)
    gaps = [round(each.figures["amount"]) for each in said if each.code is MethodCode.METHOD_X_UNDERSTATES]
    assert gaps == ([] if weights == "[]" else [1374])
    assert result.totals["ultimate"] == approx(20_173 if weights == "[]" else 18_799, abs=0.5)
    report = study_report(
        result, new_manifest("study", result.book.calendar.valuation, seed=0, inputs={}, flow_run=None)
    )
    assert "Large claims' limited reported by age in months" in [each.title for each in report.exhibits()]
    assert assert_adds_up(report) > 10


def test_a_study_warns_of_borrowed_factors_on_small_claims(write, tmp_path):
    settings = "{limit: 500, large: exclude, large_from: 450}"
    _, said = run_study(write, tmp_path, settings, "development: {reported: {picks: {12: 1.855}}}")
    assert figures(said, StudyCode.BORROWED_FACTORS_TOO_LOW)["gap"] == approx(285 * 0.2 * 4.848859, abs=0.05)
    assert StudyCode.BORROWED_FACTORS_TOO_LOW not in codes(
        run_study(write, tmp_path, settings, "methods: [chain_ladder]")[1]
    )


def test_the_simulation_command(reserve, tmp_path):
    book = ["--limit", 100, "--factors", "2,1.5", "--claims", "10:5:0", "--claims", "60:1:0", "--threshold", 50]
    run = reserve("limit-bias", *book, "--draws", 100, "--json", "--out", tmp_path)
    errors = json.loads(run.stdout)["errors"]
    # Every year has 110, 200 and 250. X gives 100 + 100 x 1.25 and 100 + 50 x 250 / 110, for true IBNR of 190.
    assert errors["x_threshold"]["mean"] == approx((225 + 100 + 50 * 250 / 110 - 500) / 190)
    assert [errors[key]["mean"] for key in ("a", "split")] == approx([0, 0])
    assert "Sensitivity of the mean error" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--limit 100 --factors 2,0.9 --claims 1:2", "from 1 to 100"),
        ("--limit 100 --factors 2,nan --claims 1:2", "from 1 to 100"),
        ("--threshold 900", "at most the limit"),
        ("--draws 5", "draws must be"),
    ],
)
def test_bad_input_to_the_simulation(reserve, arguments, words):
    run = reserve("limit-bias", *arguments.split())
    assert (run.exit_code, words in run.stderr) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "code", "shown"),
    [
        ("", BacktestCode.SIMULATED_BOOK_INCOMPLETE, {"options": ["--factors", "--claims"]}),
        ("--factors 2,x --claims 1:2", BacktestCode.OPTION_NOT_NUMBERS, {"given": "2,x"}),
        ("--factors 2,1.1 --claims 7", BacktestCode.CLAIM_CLASS_MALFORMED, {}),
        ("--factors 2,1.1 --claims 500:2 --draws 100", BacktestCode.SIMULATED_BOOKS_LACK_IBNR, {}),
    ],
)
def test_a_book_that_cannot_be_simulated(reserve, arguments, code, shown):
    run = reserve("limit-bias", "--limit", 100, *arguments.split())
    assert (run.exit_code, says(run.stderr, code, **shown)) == (2, True)
