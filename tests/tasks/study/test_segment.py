"""A segment's analysis depends on its inputs alone, wherever it runs."""

import json

import numpy as np
import pytest

from flows.prepare import open_study, prepare
from flows.runtime.steps import Steps
from flows.study import analyse
from reserving_core.refusal import Refusal
from tasks.runs.files import to_json
from tasks.study.codes import StudyCode
from tasks.study.records import study_record
from tasks.study.segment import analyse_segment
from tasks.study.totals import segment_inputs
from tests.messages import every_code, reworded

RANGES = "draws: 200\ndefaults: {one_year: {}, ranges: {}, development: {paid: {tail: inverse_power}}}\n"


def inputs_of(path):
    file = open_study(path)
    return segment_inputs(file.study, prepare(file))


def test_a_segment_alone_gives_what_it_gives_in_its_book(study_file):
    in_book = analyse(open_study(study_file(RANGES))).segments[1]
    alone = analyse_segment(inputs_of(study_file(RANGES + "segments: {auto: {a_priori: 0.9}}"))[1])
    assert (alone.name, alone.history) == ("home", in_book.history)
    assert np.array_equal(alone.outcomes.draws, in_book.outcomes.draws)
    assert np.array_equal(alone.one_year.loss.draws, in_book.one_year.loss.draws)


def test_the_selection_is_the_same_without_ranges_and_hindsight(study_file):
    given = inputs_of(study_file(RANGES))[0]
    whole, quick = analyse_segment(given), analyse_segment(given.for_selection())
    assert np.array_equal(quick.selection.ultimate, whole.selection.ultimate)
    assert (quick.outcomes.code, quick.one_year, quick.history) == (StudyCode.NO_DISTRIBUTION_ASKED, None, ())
    assert set(quick.estimates) < set(whole.estimates)


def test_a_segment_with_no_estimate_is_refused_and_not_raised(study_file):
    refusal = analyse_segment(inputs_of(study_file("defaults: {methods: [disposal_rate]}"))[0])
    assert (type(refusal), refusal.code) == (Refusal, StudyCode.NO_SELECTION)
    assert refusal.figures["refusals"][0].figures["methods"] == ["disposal_rate"]


@pytest.mark.slow
def test_other_processes_give_the_same_results(study_file):
    file = open_study(study_file(RANGES))
    here, there = (to_json(study_record(analyse(file, Steps(workers=count)))) for count in (1, 2))
    assert here == there


def without_sentences(node):
    if isinstance(node, dict):
        return {
            key: without_sentences(each)
            for key, each in node.items()
            if key not in ("message", "statement", "warnings", "status")
        }
    return [without_sentences(each) for each in node] if isinstance(node, list) else node


def test_rewording_every_message_changes_no_figure_code_or_rank(study_file, monkeypatch):
    path = study_file(
        RANGES + "hindsight_years: 0\nsegments: {auto: {carried: 1, methods: [chain_ladder, disposal_rate]}}"
    )
    before = json.loads(to_json(study_record(analyse(open_study(path)))))
    for code in every_code():
        monkeypatch.setattr(code, "template", f"{reworded(code)}!")
    after = json.loads(to_json(study_record(analyse(open_study(path)))))
    assert len(before["attention"]) >= 3
    assert all(
        old["message"] != new["message"] for old, new in zip(before["attention"], after["attention"], strict=True)
    )
    assert without_sentences(after) == without_sentences(before)
