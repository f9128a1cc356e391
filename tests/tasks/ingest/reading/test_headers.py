"""Headers in five languages, and text that is no header at all."""

import time

import pytest

from tasks.ingest.reading import headers, vocabulary


@pytest.mark.parametrize(
    ("header", "key"),
    [
        ("Accident Half-Year", "origin"),
        ("Date de survenance", "origin"),
        ("Fecha de ocurrencia", "origin"),
        ("Zeichnungsjahr", "origin"),
        ("evaluation_date", "valuation"),
        ("Peildatum", "valuation"),
        ("Date de règlement", "event"),
        ("Zahlungsdatum", "event"),
        ("gldate", "event"),
        ("Claim Lag", "age"),
        ("Schadennummer", "claim"),
        ("Numéro de sinistre", "claim"),
        ("Injury", None),
        ("Year paid", None),
        ("Policy end date", None),
    ],
)
def test_keys(header, key):
    assert headers.key_of(header) == key


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("indemnity_case_change", ("case", "loss", None, True)),
        ("Net ALAE paid to date", ("paid", "dcc", "net", False)),
        ("Paid loss adjustment expense", ("paid", "dcc", None, None)),
        ("Paid excl. ALAE", ("paid", "loss", None, None)),
        ("Paid loss incl. ALAE", ("paid", None, None, None)),
        ("Paid losses net of salvage", ("paid", "loss", None, None)),
        ("salvage_subro_received", (None, "salvage", None, None)),
        ("ceded_paid", (None, None, "ceded", None)),
        ("Frais payés bruts", ("paid", "dcc", "gross", None)),
        ("# Reported", ("reported_count", None, None, None)),
        ("Paid per claim", (None, None, None, None)),
    ],
)
def test_an_amounts_measure_component_basis_and_kind(header, expected):
    found = headers.meaning(header)
    assert (found.measure, found.component, found.basis, found.incremental) == expected


@pytest.mark.parametrize(
    ("beside", "measure"), [("Survenance", "case"), ("Anfalljahr", "commission"), ("Accident year", None)]
)
def test_a_word_of_several_languages_goes_by_its_tables(beside, measure):
    assert headers.meaning("Provision", vocabulary.languages_of([beside, "Provision"])).measure == measure


def test_a_state_still_names_a_segment():
    assert headers.without_measure("DE paid losses") == "DE"


@pytest.mark.parametrize("unit", ["(", "[", "incurred including ", "dev ", "cat", "schadens", "ﷺ", "part 2 ", "a "])
def test_a_very_long_cell_is_quick(unit):
    text, start = unit * (100_000 // len(unit)), time.process_time()
    assert headers.key_of(f"{text}?x") is None
    headers.meaning(text), headers.is_other_amount(text), headers.without_measure(text)
    assert time.process_time() - start < 2
