"""Whole readings of long tables. One small book is written under many headers, and its totals are added by hand."""

import pandas as pd
import pytest
from ruamel.yaml import YAML

import reserve_study
from tasks.ingest.codes import DataCode
from tests.messages import messages
from tests.tasks.ingest.findings import found, refusal

BOOK = pd.DataFrame(
    [
        (2020, 1, 40000, 50000, 70, 20, 3000),
        (2020, 2, 70000, 31000, 90, 55, 1500),
        (2020, 3, 88000, 18000, 97, 80, 500),
        (2020, 4, 97000, 8000, 99, 93, 0),
        (2020, 5, 100000, 4000, 100, 98, 0),
        (2021, 1, 44000, 56000, 75, 22, 3100),
        (2021, 2, 76000, 35000, 96, 60, 1600),
        (2021, 3, 95000, 20000, 104, 85, 400),
        (2021, 4, 105000, 9000, 106, 99, 0),
        (2022, 1, 47000, 60000, 81, 25, 3300),
        (2022, 2, 82000, 37000, 103, 64, 1700),
        (2022, 3, 103000, 22000, 111, 91, 600),
        (2023, 1, 51000, 64000, 85, 27, 3500),
        (2023, 2, 89000, 41000, 109, 68, 1800),
        (2024, 1, 55000, 69000, 92, 29, 3700),
    ],
    columns=["year", "lag", "paid", "case", "count", "closed", "booked"],
)
PAID, REPORTED, COUNT, CLOSED, PREMIUM = 452_000, 597_000, 518, 385, 24_700
"""The latest totals. All the paid cells add to 1,142,000."""
paid, case, count, closed, booked = (BOOK[name] for name in ("paid", "case", "count", "closed", "booked"))
reported = paid + case


def steps(amounts):
    return amounts - amounts.groupby(BOOK["year"]).shift(fill_value=0)


@pytest.fixture
def table(tmp_path):
    def table(columns, keys=None, shuffled=False):
        frame = pd.DataFrame((keys or {"Accident Year": BOOK["year"], "Lag": BOOK["lag"]}) | columns)
        frame = frame.sample(frac=1, random_state=1)[frame.columns[::-1]] if shuffled else frame
        frame.to_csv(tmp_path / "book.csv", index=False)
        return tmp_path / "book.csv"

    return table


def totals(book, measures=None):
    return {
        measure: sum(float(each.balance(measure).sum()) for each in book.segments.values())
        for measure in measures or book.measures
    }


BOTH = {"paid": PAID, "reported": REPORTED}
COUNTS = {"reported_count": COUNT, "closed_count": CLOSED, "open_count": COUNT - CLOSED}
READINGS = {
    "claims are money": ({"Paid Claims": paid, "Reported Claims": reported}, {}, BOTH),
    "claims beside a count": (
        {"Paid": paid, "Reported Claims": reported, "Reported Claim Count": count},
        {},
        BOTH | {"reported_count": COUNT},
    ),
    "claims are a count": ({"Paid Loss": paid, "Reported Claims": count}, {}, {"paid": PAID, "reported_count": COUNT}),
    "bare counts": ({"Paid": paid, "Incurred": reported, "Reported": count, "Closed": closed}, {}, BOTH | COUNTS),
    "bare counts, no incurred": ({"Paid": paid, "Reported": count, "Settled": closed}, {}, {"paid": PAID} | COUNTS),
    "bare money": ({"Paid": paid, "Reported": reported, "Closed": closed}, {}, BOTH | {"closed_count": CLOSED}),
    "a named average": ({"Paid": paid, "Case": case, "Reported Severities": reported // count}, {}, BOTH),
    "an unnamed average": (
        {"Paid": paid, "Case": case, "Claim Count": count, "Reported size": (reported / count).round()},
        {},
        BOTH | {"reported_count": COUNT},
    ),
    "paid plus case": ({"Paid": paid, "Case": case, "Reported A": paid * 2, "Reported B": reported}, {}, BOTH),
    "a sum and its parts": ({"Paid loss": paid - 900, "Paid ALAE": 900, "Paid": paid}, {}, {"paid": PAID}),
    "expense": ({"ALAE Paid": count, "Loss Paid": paid, "Incurred DCC": count, "Incurred": reported}, {}, BOTH),
    "expense by choice": (
        {"Paid ALAE": paid, "Paid Loss": paid * 9, "Reported ALAE": reported, "Reported Loss": reported * 9},
        {"columns": {"paid": "Paid ALAE"}},
        BOTH,
    ),
    "only expense": ({"Paid ALAE": paid, "Case": case}, {}, BOTH),
    "salvage and ceded": ({"Reported Salvage": count, "Ceded Reported": case, "Reported": reported, "Paid": paid}, {}, BOTH),
    "a projection": ({"Paid": paid, "Expected paid": paid * 2, "Ultimate incurred": 130_000}, {}, {"paid": PAID}),
    "earlier amounts": (
        {"Prior year paid": paid - steps(paid), "Paid": paid, "Opening reserve": case - steps(case), "Closing reserve": case},
        {},
        BOTH,
    ),
    "a loss ratio": ({"Paid": paid, "Incurred LR": (reported / 1500).round(1)}, {}, {"paid": PAID}),
    "incurred that is paid plus case": (
        {"Paid": paid, "Case": case, "IBNR": 1000, "Incurred": reported},
        {},
        BOTH | {"incurred": REPORTED + 5000},
    ),
    "incurred with its IBNR": (
        {"Paid": paid, "Case": case, "IBNR": 1000, "Incurred": reported + 1000},
        {},
        BOTH | {"incurred": REPORTED + 5000},
    ),
    "the date of the extract": ({"Incremental paid": steps(paid), "As of": "2025-01-15"}, {}, {"paid": PAID}),
    "the date of a cumulative extract": ({"Paid": paid, "Statement year": 2024}, {}, {"paid": PAID}),
    "names": ({"Paid": paid, "Paid by": "cheque", "Case manager": "Ann"}, {}, {"paid": PAID}),
    "twins": ({"Payments": steps(paid), "Paid": paid}, {}, {"paid": PAID}),
    "twins with the flag": ({"Payments": steps(paid), "Paid": paid}, {"incremental": True}, {"paid": PAID}),
    "a nameless running total": ({"Paid": steps(paid), "So far": paid}, {}, {"paid": PAID}),
    "nameless twins": ({"Incremental": steps(paid), "Cumulative": paid}, {}, {"paid": PAID}),
    "a balance by its values": ({"Incremental paid": steps(paid), "Incurred": reported}, {}, BOTH),
    "a flow by its values": ({"Incremental paid": steps(paid), "Incurred": steps(reported)}, {}, BOTH),
    "a balance with the flag": ({"Paid": steps(paid), "Incurred": reported}, {"incremental": True}, BOTH),
    "a header against the flag": ({"Paid": steps(paid), "Incurred to date": reported}, {"incremental": True}, BOTH),
    "a lone header against the flag": ({"Cumulative paid": paid}, {"incremental": True}, {"paid": PAID}),
    "a wrong header": ({"Cumulative paid": steps(paid)}, {"incremental": True}, {"paid": PAID}),
    "paid is the balance": ({"Paid": paid, "Incurred movement": steps(reported)}, {}, BOTH),
    "case changes": ({"Paid": paid, "Change in case": steps(case)}, {}, BOTH),
    "case balances by their values": ({"Paid in year": steps(paid), "Case": case}, {}, BOTH),
    "case changes by their values": ({"Paid in year": steps(paid), "Case": steps(case)}, {}, BOTH),
    "a setting of its own": ({"Paid": paid}, {"accumulation": {"paid": "incremental"}}, {"paid": 1_142_000}),
    "premium by its header": ({"Paid": paid, "Premium movement": booked}, {}, {"paid": PAID, "premium": PREMIUM}),
    "premium by its values": (
        {"Paid": steps(paid), "Premium": booked},
        {"incremental": True},
        {"paid": PAID, "premium": PREMIUM},
    ),
    "premium to date": (
        {"Paid": steps(paid), "Premium": booked.groupby(BOOK["year"]).cumsum()},
        {"incremental": True},
        {"paid": PAID, "premium": PREMIUM},
    ),
    "premium repeated": ({"Paid": paid, "Premium earned in year": 700}, {}, {"paid": PAID, "premium": 3500}),
    "a row number": ({"Claim No": BOOK.index + 1, "Paid": paid}, {}, {"paid": PAID}),
    "headed claim": ({"row": BOOK.index, "Claim": paid}, {}, {"paid": PAID}),
    "a second age": ({"Age in months": BOOK["lag"] * 12, "Paid": paid}, {}, {"paid": PAID}),
    "a second origin": ({"Origin": "AY" + BOOK["year"].astype(str), "Paid": paid}, {}, {"paid": PAID}),
}  # fmt: skip


@pytest.mark.parametrize("name", READINGS)
def test_the_one_reading_that_survives_is_read_and_written_down(table, tmp_path, name):
    columns, settings, expected = READINGS[name]
    book = reserve_study.read(table(columns, shuffled=len(name) % 2), **settings)
    assert totals(book) == expected
    assert totals(reserve_study.read(tmp_path / "book.csv", **(dict(book.settled) | settings))) == expected


def test_init_writes_each_measures_kind(table, reserve, tmp_path):
    path = table({"Paid": steps(paid), "Incurred": reported, "Premium": booked})
    assert reserve("init", tmp_path / "study", "--data", path, "--incremental").exit_code == 0
    kinds = {"paid": "incremental", "reported": "cumulative", "premium": "incremental"}
    assert YAML().load(tmp_path / "study" / "study.yaml")["data"]["accumulation"] == kinds


@pytest.mark.parametrize("columns", [{}, {"paid": "Loss Paid", "reported": "Incurred"}])
def test_expense_that_is_not_read_is_a_material_warning(table, columns):
    book = reserve_study.read(table(READINGS["expense"][0]), columns=columns)
    (finding,) = found(book, DataCode.EXPENSE_NOT_READ, columns=["ALAE Paid", "Incurred DCC"])
    assert finding.material


def test_premium_in_increments_stops_at_the_valuation(table):
    book = reserve_study.read(table({"Paid": paid, "Incremental premium": booked}), valuation="2021-12-31")
    assert book.segments["All"].by_origin["premium"].tolist() == [4500, 3100]


@pytest.mark.parametrize(
    "header",
    [
        "Exercice de survenance;Année de développement;Paiements cumulés;Charge;Nombre de sinistres",
        "Survenance;Délai;Règlements;Charge de sinistres;Nb sinistres déclarés",
        "Anfalljahr;Entwicklungsjahr;Kumulierte Zahlungen;Schadenaufwand;Schadenanzahl",
        "Año de ocurrencia;Año de desarrollo;Pagos acumulados;Siniestros incurridos;Número de siniestros",
        "Schadejaar;Ontwikkelingsjaar;Cumulatief betaald;Schadelast;Aantal schades",
        "accidentyear;devlag;cumpaidloss;totalincurred;claimcount",
    ],
)
def test_other_languages(table, header):
    origin, lag, *names = header.split(";")
    path = table(dict(zip(names, (paid, reported, count), strict=True)), {origin: BOOK["year"], lag: BOOK["lag"]})
    assert totals(reserve_study.read(path)) == BOTH | {"reported_count": COUNT}


def test_a_period_by_its_start_and_end(table):
    years, valued = BOOK["year"].astype(str), (BOOK["year"] + BOOK["lag"] - 1).astype(str)
    keys = {"period_end": years + "-12-31", "period_start": years + "-01-01", "evaluation_date": valued + "-12-31"}
    book = reserve_study.read(table({"paid": paid}, keys))
    assert (book.calendar.origins[0], book.calendar.ages[0], totals(book)) == ("2020", 12, {"paid": PAID})


@pytest.mark.parametrize(
    ("text", "origins", "ages"),
    [
        ("ay,quarter,dev_quarter,paid\n2024,3,1,5\n2024,3,2,8\n2024,4,1,6", ("2024Q3", "2024Q4"), (3, 6)),
        ("month,ay,lag,paid\n11,2024,1,5\n11,2024,2,8\n12,2024,1,6", ("2024-11", "2024-12"), (1, 2)),
        ("ay,calendar year,quarter,paid\n2024,2024,1,5\n2024,2024,2,8", ("2024",), (3, 6)),
        ("ay,quarter,age,paid\n2023,4,12,5\n2023,4,24,8\n2024,4,12,6", ("2023", "2024"), (12, 24)),
    ],
)
def test_a_bare_quarter_or_month_joins_the_year_whose_cells_it_tells_apart(write, text, origins, ages):
    calendar = reserve_study.read(write("a.csv", text)).calendar
    assert (calendar.origins, calendar.ages) == (origins, ages)


@pytest.mark.parametrize(("amounts", "measure"), [(reported, "reported"), (count, "reported_count")])
def test_a_wide_table_of_reported_claims(write, amounts, measure):
    wide = [each.set_axis(BOOK.set_index(["year", "lag"]).index).unstack().to_csv() for each in (paid, amounts)]
    book = reserve_study.read(write("a.csv", f"Paid Claims\n{wide[0]}\nReported Claims\n{wide[1]}"))
    assert totals(book, [measure]) == {measure: (BOTH | COUNTS)[measure]}


def test_a_wide_balance_beside_wide_increments(write):
    wide = [each.set_axis(BOOK.set_index(["year", "lag"]).index).unstack().to_csv() for each in (steps(paid), reported)]
    assert totals(reserve_study.read(write("a.csv", f"Paid\n{wide[0]}\nIncurred\n{wide[1]}"), incremental=True)) == BOTH


def as_transactions(columns):
    """Each origin is one claim, with a transaction a year."""
    keys = {
        "Claim": "C" + BOOK["year"].astype(str),
        "Loss date": BOOK["year"].astype(str) + "-03-15",
        "Transaction date": pd.to_datetime({"year": BOOK["year"] + BOOK["lag"] - 1, "month": 12, "day": BOOK["lag"]}),
    }
    return pd.DataFrame(keys | columns)


@pytest.mark.parametrize("settings", [{}, {"incremental": True}])
@pytest.mark.parametrize(
    "columns",
    [
        {"Payment": steps(paid), "Incurred to date": reported},
        {"Payment": steps(paid), "Total incurred": reported},
        {"Payment": steps(paid), "Incurred": steps(reported)},
        {"Payment": steps(paid), "Paid to date": paid, "Reserve balance": case},
        {"Paid to date": paid, "Reserve change": steps(case)},
        {"Payment": steps(paid), "Outstanding": case, "Incurred": reported},
    ],
    ids=", ".join,
)
def test_transactions_with_running_balances(columns, settings):
    frame = as_transactions(columns)
    book = reserve_study.read(frame, **settings)
    assert totals(book) == BOTH
    assert totals(reserve_study.read(frame, **(dict(book.settled) | settings))) == BOTH


def test_claims_that_open_with_no_payment_and_then_settle_raise_no_doubt():
    opened = as_transactions({"Paid": paid.where(BOOK["lag"] == 2, 0)})[BOOK["lag"] <= 2]
    frame = pd.concat([opened, opened.assign(Claim=opened["Claim"] + "b")])
    book = reserve_study.read(frame)
    assert totals(book) == {"paid": 2 * paid[BOOK["lag"] == 2].sum()}
    assert not found(book, DataCode.DECLARED_INCREMENTS_RISE)


def test_a_claims_latest_incurred_on_each_of_its_payments_is_pointed_out():
    frame = as_transactions({"Payment": steps(paid), "Incurred": reported.groupby(BOOK["year"]).transform("last")})
    frame = pd.concat([frame, frame.assign(Claim=frame["Claim"] + "b")])
    assert found(reserve_study.read(frame), DataCode.BALANCE_NEVER_MOVES, column="Incurred")


def test_snapshots_by_setting_whose_paid_falls_are_pointed_out(table):
    path = table({"Claim": "C" + BOOK["year"].astype(str), "Paid": steps(paid)})
    assert found(reserve_study.read(path, layout="snapshots"), DataCode.SNAPSHOTS_LOOK_INCREMENTAL, column="Paid")


def test_a_mapped_foreign_table_gains_no_column_by_translation(table):
    path = table(
        {"Règlements": paid, "Charge": reported, "Primes": 9}, {"Survenance": BOOK["year"], "Délai": BOOK["lag"]}
    )
    book = reserve_study.read(path, columns={"origin": "Survenance", "development": "Délai", "paid": "Règlements"})
    assert totals(book) == {"paid": PAID, "premium": 45}
    assert found(book, DataCode.SUGGESTED_SETTING, key="columns.reported", values=["Charge"])
    for columns in ({"origin": "Survenance"}, {"paid": "Règlements"}):
        assert totals(reserve_study.read(path, columns=columns)) == BOTH | {"premium": 45}


QUESTIONS = {
    "a running total by claim": (
        as_transactions({"Total paid": paid}).drop(columns="Loss date").to_dict("series"),
        [{"paid": PAID}, {"paid": 1_142_000}],
    ),
    "payments by claim and lag": (
        {"Claim": "C" + BOOK["year"].astype(str), "Paid": steps(paid)},
        [{"paid": PAID}, {"paid": 127_000}],
    ),
    "looks incremental": ({"Paid": steps(paid)}, [{"paid": PAID}, {"paid": 3000 + 10000 + 21000 + 38000 + 55000}]),
    "one of two looks incremental": (
        {"Paid": steps(paid), "Incurred": reported},
        [{"paid": PAID}, {"paid": 127_000}],
    ),
    "titled increments rise": ({"Incremental paid": paid}, [{"paid": PAID}, {"paid": 1_142_000}]),
    "premium": ({"Paid": paid, "Premium": booked}, [{"premium": PREMIUM}, {"premium": 500 + 400 + 600 + 1800 + 3700}]),
    "case": ({"Incremental paid": steps(paid), "Case": BOOK["lag"]}, [{"case": 15}, {"case": 35}]),
    "net or gross": ({"Net paid": paid, "Gross paid": paid * 2}, [{"paid": PAID}, {"paid": 2 * PAID}]),
    "parts": (
        {"Paid indemnity": paid, "Paid medical": count, "Incurred indemnity": reported, "Incurred medical": count * 2},
        [
            {"paid": PAID + COUNT, "reported": REPORTED + 2 * COUNT},
            {"paid": PAID, "reported": REPORTED},
            {"paid": COUNT, "reported": 2 * COUNT},
        ],
    ),
    "a total beside parts": (
        {"Total paid": paid, "Incurred loss": reported, "Incurred ALAE": count},
        [{"reported": REPORTED + COUNT}, {"reported": REPORTED}, {"reported": COUNT}],
    ),
    "money or count": (
        {"Paid": closed, "Reported": count, "Closed": closed},
        [{"reported": COUNT}, {"reported_count": COUNT}],
    ),
    "two questions": (
        {"Net paid": steps(paid), "Gross paid": paid * 2},
        [{"paid": PAID}, {"paid": 127_000}, {"paid": 2 * PAID}],
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", QUESTIONS)
def test_every_suggested_setting_gives_the_total_shown(table, reserve, tmp_path, name):
    columns, by_hand = QUESTIONS[name]
    path = table(columns)
    readings = [each.figures for each in messages(refusal(path)) if each.code is DataCode.POSSIBLE_READING]
    shown = [
        {each.figures["measure"].replace(" ", "_"): each.figures["total"] for each in reading["totals"]}
        for reading in readings
    ]
    assert shown == by_hand
    for number, (reading, expected) in enumerate(zip(readings, by_hand, strict=True)):
        pairs = ["{key}={values[0]}".format(**each.figures) for each in reading["settings"]]
        options = [part for pair in pairs for part in ("--set", pair.replace('"', ""))]
        assert reserve("init", tmp_path / str(number), "--data", path, *options).exit_code == 0
        data = YAML(typ="safe").load(tmp_path / str(number) / "study.yaml")["data"]
        assert totals(reserve_study.read(**data | {"file": str(path)}), expected) == expected


def test_a_reading_with_another_fault_is_shown_without_a_total(table):
    error = refusal(table({"Net paid": paid.astype(str).replace("70000", "7OOOO"), "Gross paid": paid}))
    assert found(error, DataCode.READING_WITH_FAULTS)
    assert found(error, DataCode.LATEST_TOTAL, total=PAID)
