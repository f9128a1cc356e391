import re

import pytest

import reserve_study
from flows.prepare import open_study
from reserving_core.codes import MethodCode
from reserving_core.development.factors import Pick
from reserving_core.development.tails import Tail
from reserving_core.registry.codes import RegistryCode
from schemas.codes import SettingCode
from tasks.study.codes import StudyCode
from tests.messages import figures


def problems(path):
    with pytest.raises(reserve_study.InputError) as caught:
        reserve_study.study(path)
    return caught.value.findings


def only_problem(path, line):
    (problem,) = problems(path)
    assert re.match(rf"study.yaml, line {line}\b", problem.where)
    return problem


@pytest.mark.parametrize(
    ("yaml", "line", "code", "known"),
    [
        ("titel: x", 2, SettingCode.UNKNOWN_KEY, {"key": "titel"}),
        ("segments:\n  auto:\n    overrides: [{ibnr: 0}]", 4, SettingCode.MISSING_KEY, {"key": "origin"}),
        ("defaults:\n  development: {paid: {average: simpel}}", 3, SettingCode.NOT_A_CHOICE, {"value": "simpel"}),
        ("defaults:\n  a_priori:\n    loss_ratio:\n      2020: 65%", 5, SettingCode.EXPECTED_NUMBER, {}),
        ("defaults:\n  development: {paid: {tail: .nan}}", 3, SettingCode.EXPECTED_FINITE, {}),
        ("defaults:\n  development: {paid: {tail: true}}", 3, SettingCode.WRONG_TYPE, {"value": "true"}),
        ("draws: [1]", 2, SettingCode.WRONG_STRUCTURE, {}),
        ("segments:\n  auto:\n    overrides: [{origin: 2020, ibnr: 1,200}]", 4, SettingCode.KEY_WITHOUT_VALUE, {"key": "200"}),
        ("defaults:\n  development: {paid: {latest:2}}", 3, SettingCode.KEY_WITHOUT_VALUE, {"key": "latest:2"}),
        ("seed: 1\nseed: 2", 3, SettingCode.YAML_SYNTAX, {"problem": 'found duplicate key "seed"'}),
        ("title: a: b", 2, SettingCode.YAML_SYNTAX, {}),
        ("valuation: soon", 2, SettingCode.EXPECTED_DATE, {}),
        ("draws: 5", 2, SettingCode.VALUE_OUT_OF_BOUNDS, {"bound": "should be greater than or equal to 100"}),
        ("segments:\n  auto:\n    development:\n      paid:\n        picks: [{age: 1, factor: 2}]", 6, MethodCode.NO_SUCH_STEP, {"age": 1}),
        ("segments:\n  auto:\n    overrides:\n      - {origin: 1999, ibnr: 0}", 5, MethodCode.NO_SUCH_ORIGIN, {"origin": "1999"}),
        (
            (
                "segments:\n  auto:\n    weights:\n      - {origins: ..2020, methods: {bf: 1}}\n      - {origins: "
                "2020.., methods: {bf: 1}}"
            ),
            6, RegistryCode.ORIGIN_WEIGHTED_TWICE, {"origin": "2020"},
        ),
    ],
)  # fmt: skip
def test_a_fault_is_named_once_with_its_line(study_file, yaml, line, code, known):
    assert known.items() <= figures(only_problem(study_file(yaml), line), code).items()


@pytest.mark.parametrize(
    ("yaml", "line", "nearest"),
    [
        ("titel: x", 2, "title"),
        ("defaults:\n  development:\n    paid:\n      lattest: 5\nsegments: {auto: , home: }", 5, "latest"),
        ("defaults:\n  development:\n    payd: {}", 4, "paid"),
        ("segments:\n  auto:\n    overrides:\n      - {origin: 2020, ultimat: 5}", 5, "ultimate"),
        ("defaults:\n  development: {paid: {average: simpel}}", 3, "simple"),
        ("segments:\n  autos: {}", 3, "auto"),
    ],
)
def test_a_misspelling_is_offered_the_nearest_name(study_file, yaml, line, nearest):
    assert figures(only_problem(study_file(yaml), line), SettingCode.DID_YOU_MEAN) == {"nearest": nearest}


@pytest.mark.parametrize(
    ("yaml", "line", "key", "rule"),
    [
        ("defaults:\n  methods: [chain_lader:paid]", 3, "defaults.methods", "chain_ladder"),
        ("defaults:\n  a_priori:\n    loss_ratio: 65", 4, "defaults.a_priori.loss_ratio", "0.65"),
        ("defaults:\n  weights:\n    - methods: {bf:paid: 0.5}", 4, "defaults.weights", "add to 0.5"),
        ("defaults:\n  distribution: {method: bf}", 3, "defaults.distribution.method", "gives no distribution"),
        ("defaults:\n  carried: 5", 2, "defaults", "carried"),
        ("defaults:\n  development: {paid: {tail: 0.05}}", 3, "defaults.development.paid.tail", "1.05"),
    ],
)
def test_a_broken_rule_is_named_with_its_key(study_file, yaml, line, key, rule):
    found = figures(only_problem(study_file(yaml), line), SettingCode.INVALID_SETTING)
    assert found["key"].startswith(key)
    assert rule in found["rule"]


def test_faults_in_the_file_and_in_the_data_come_together(study_file, write):
    path = study_file("sede: 1\ndraws: many")
    write("losses.csv", "ay,age,paid\n2023,12,x\n2023,24,y\n2024,12,1")
    assert [each.where for each in problems(path)] == [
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
    assert problem.code is StudyCode.NO_SELECTION
    assert figures(problem, MethodCode.NO_FACTOR_HISTORY)["measure"] == "paid"


def test_the_starters_commented_examples_are_valid(reserve, study_file, tmp_path):
    reserve("init", tmp_path / "new", "--data", tmp_path / "losses.csv")
    path = tmp_path / "new" / "study.yaml"
    path.write_text(re.sub(r"(?m)^( +)# (?![A-Z])", r"\1", path.read_text()))
    auto = reserve_study.study(path).segments[0]
    assert (auto.patterns["paid"].factors[0], auto.selection.unpaid[0], auto.carried) == (1.5, 0, 0)


@pytest.mark.parametrize(("tail", "code"), [("5%", SettingCode.WRONG_TYPE), ("curve", SettingCode.NOT_A_CHOICE)])
def test_a_mistyped_tail_is_taken_for_the_form_that_it_resembles(study_file, tail, code):
    problem = only_problem(study_file(f"defaults:\n  development: {{paid: {{tail: {tail}}}}}"), 3)
    assert figures(problem, code)["value"] == tail
