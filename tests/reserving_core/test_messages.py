"""How a sentence is made from a code and its figures."""

import json
import pickle

import numpy as np
import pytest

from reserving_core.messages import Code, Message, _Wording
from reserving_core.refusal import NotApplicable, Refusal
from schemas.findings import Finding
from tasks.ingest.review import OriginAge
from tasks.study.codes import StudyCode


class Example(Code):
    INNER = "{n} is high[[ (set cap to {n})]]"
    OUTER = "Trouble: {causes:join; }.[[ Mend it.]]"


@pytest.mark.parametrize(
    ("field", "figure", "words"),
    [
        ("{x}", ["a"], "a"),
        ("{x}", list("abcde"), "a, b, c, d and e"),
        ("{x}", list("abcdef"), "a, b, c, d and 2 more"),
        ("{x:all}", list("abcdef"), "a, b, c, d, e and f"),
        ("{x:2}", list("abcd"), "a, b and 2 more"),
        ("{x:months}", [12, 24], "12 and 24 months"),
        ("{x:join; }", ["a", "b"], "a; b"),
        ("{x:#claim}", 1, "1 claim"),
        ("{x:#claim}", 1200, "1,200 claims"),
        ("{x:Words}", "closed_count", "Closed count"),
        ("{x:.0%}", 0.124, "12%"),
        ("{x}", None, ""),
        ("{x}", "a user's {braces}", "a user's {braces}"),
    ],
)
def test_the_formats(field, figure, words):
    assert _Wording().format(field, x=figure) == words


def test_a_finding_keeps_its_code_and_figures_in_json():
    cause = StudyCode.DATA_WARNINGS(count=np.int64(3))
    finding = Finding("warning", StudyCode.NO_ONE_YEAR_VIEW(cause=cause).framed("Auto: "), "here")
    record = json.loads(json.dumps(finding.record()))
    assert (record["code"], record["figures"]["cause"]["figures"]) == ("no_one_year_view", {"count": 3})
    again = Finding.from_record(record)
    assert (again, again.code) == (finding, StudyCode.NO_ONE_YEAR_VIEW)


def test_a_statement_leaves_out_the_advice_at_every_depth_and_is_stored():
    message = Example.OUTER(causes=[Example.INNER(n=1), Example.INNER(n=2)]).framed("Auto. ")
    assert message == "Auto. Trouble: 1 is high (set cap to 1); 2 is high (set cap to 2). Mend it."
    stored = Finding.from_record(json.loads(json.dumps(Finding("note", message).record()))).message
    for each in (message, stored, pickle.loads(pickle.dumps(Message(message, None, {}, message.statement)))):
        assert each.statement == "Auto. Trouble: 1 is high; 2 is high."


def test_a_stored_finding_opens_with_no_code_or_an_unknown_one():
    stored = {"severity": "note", "message": "As it was.", "where": "", "segment": ""}
    for record in (stored, stored | {"code": "from_a_later_release"}):
        assert (Finding.from_record(record).message, Finding.from_record(record).code) == ("As it was.", None)
    assert Code.named("negative_ibnr") is StudyCode.NEGATIVE_IBNR


def test_a_refusal_crosses_to_another_process_with_its_code():
    error = pickle.loads(pickle.dumps(NotApplicable(StudyCode.DATA_WARNINGS(count=2))))
    assert (type(error.refusal), error.refusal.code, error.refusal.figures) == (
        Refusal,
        StudyCode.DATA_WARNINGS,
        {"count": 2},
    )


def test_the_released_form_of_a_refusal_is_a_plain_sentence():
    error = NotApplicable("no data", {0: "none here"})
    assert (str(error), error.reasons, error.refusal.code) == ("no data", {0: "none here"}, None)


def test_a_figure_with_words_of_its_own_keeps_them_in_the_statement():
    assert Example.OUTER(causes=[OriginAge("2018", 72)]).statement == "Trouble: 2018 at 72."
