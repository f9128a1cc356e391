import re

import pytest

import reserve_study
from flows.prepare import open_study
from reserving_core.development.factors import Pick
from reserving_core.development.tails import Tail


def problems(path):
    with pytest.raises(reserve_study.InputError) as caught:
        reserve_study.study(path)
    return [str(each) for each in caught.value.findings]


@pytest.mark.parametrize(
    ("yaml", "line", "words"),
    [
        ("titel: x", 2, "unknown key 'titel'. Did you mean 'title'?"),
        (
            "defaults:\n  development:\n    paid:\n      lattest: 5\nsegments: {auto: , home: }",
            5,
            "Did you mean 'latest'?",
        ),
        ("defaults:\n  development:\n    payd: {}", 4, "Did you mean 'paid'?"),
        ("segments:\n  auto:\n    overrides:\n      - {origin: 2020, ultimat: 5}", 5, "Did you mean 'ultimate'?"),
        ("defaults:\n  development: {paid: {average: simpel}}", 3, "Did you mean 'simple'?"),
        ("defaults:\n  methods: [chain_lader:paid]", 3, "Did you mean 'chain_ladder'?"),
        ("defaults:\n  a_priori:\n    loss_ratio: 65", 4, "65% is 0.65"),
        ("defaults:\n  a_priori:\n    loss_ratio:\n      2020: 65%", 5, "should be a number"),
        ("defaults:\n  weights:\n    - methods: {bf:paid: 0.5}", 4, "add to 0.5"),
        ("defaults:\n  development: {paid: {tail: .nan}}", 3, "finite number"),
        ("defaults:\n  development: {paid: {tail: true}}", 3, "should be"),
        ("defaults:\n  distribution: {method: bf}", 3, "gives no distribution"),
        ("defaults:\n  carried: 5", 2, "belongs to one segment"),
        ("segments:\n  auto:\n    overrides: [{origin: 2020, ibnr: 1,200}]", 4, "without commas"),
        ("defaults:\n  development: {paid: {latest:2}}", 3, "a space after each colon"),
        ("defaults:\n  development: {paid: {tail: 0.05}}", 3, "a 5% tail is 1.05"),
        ("seed: 1\nseed: 2", 3, "duplicate key"),
        ("title: a: b", 2, "quotation marks"),
        ("valuation: soon", 2, "a date"),
        ("draws: 5", 2, "greater than or equal to 100"),
        ("segments:\n  autos: {}", 3, "Did you mean 'auto'?"),
        (
            "segments:\n  auto:\n    development:\n      paid:\n        picks: [{age: 1, factor: 2}]",
            6,
            "no step starts at age 1",
        ),
        ("segments:\n  auto:\n    overrides:\n      - {origin: 1999, ibnr: 0}", 5, "no origin 1999"),
        (
            "segments:\n  auto:\n    weights:\n      - {origins: ..2020, methods: {bf: 1}}\n      - {origins: 2020.., methods: {bf: 1}}",
            6,
            "two sets of weights",
        ),
    ],
)
def test_a_fault_is_named_once_with_its_line(study_file, yaml, line, words):
    (problem,) = problems(study_file(yaml))
    assert re.match(rf"study.yaml, line {line}\b", problem)
    assert words in problem


def test_faults_in_the_file_and_in_the_data_come_together(study_file, write):
    path = study_file("sede: 1\ndraws: many")
    write("losses.csv", "ay,age,paid\n2023,12,x\n2023,24,y\n2024,12,1")
    assert [each.split(":")[0] for each in problems(path)] == [
        "study.yaml, line 3, draws",
        "study.yaml, line 2, sede",
        'losses.csv, row 2, column "paid"',
        'losses.csv, row 3, column "paid"',
    ]


def test_segments_inherit_and_replace_the_defaults(study_file):
    yaml = """
        defaults:
          a_priori: 0.6
          development:
            paid: {latest: 5, drop_high: 1, tail: {method: exponential, years: 5}, reason: Stable.}
        segments:
          auto:
            development: {paid: {picks: {12: 1.8}}}
          home:
            development: {paid: {latest: null, tail: 1.05}}
    """
    study = open_study(study_file(yaml)).study
    auto, home = (study.plan(name).development["paid"] for name in ("auto", "home"))
    assert (auto.latest, auto.picks, auto.tail.years, auto.reason) == (5, (Pick(12, 1.8),), 5, "Stable.")
    assert (home.latest, home.drop_high, home.tail, home.reason) == (None, 1, Tail(factor=1.05), "")
    assert study.plan("home").a_priori.loss_ratio == 0.6


def test_a_segment_with_no_estimate_at_all_stops_the_study(write):
    write("losses.csv", "segment,ay,age,paid\na,2023,12,0\na,2023,24,0\na,2024,12,5")
    (problem,) = problems(write("study.yaml", "data: {file: losses.csv}"))
    assert "no paid history" in problem
    assert "override" in problem


def test_the_starters_commented_examples_are_valid(reserve, study_file, tmp_path):
    reserve("init", tmp_path / "new", "--data", tmp_path / "losses.csv")
    path = tmp_path / "new" / "study.yaml"
    path.write_text(re.sub(r"(?m)^( +)# (?![A-Z])", r"\1", path.read_text()))
    auto = reserve_study.study(path).segments[0]
    assert (auto.patterns["paid"].factors[0], auto.selection.unpaid[0], auto.carried) == (1.5, 0, 0)
