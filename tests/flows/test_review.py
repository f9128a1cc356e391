"""Who prepared a run, and its review: comments, answers, sign-offs, and the reports that show them."""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from html import unescape
from pathlib import Path

import pytest
from pypdf import PdfReader

from flows import review
from flows.opinion import analyse_stored
from flows.reproduce import reproduce
from flows.study import run_study
from schemas.findings import InputError
from tasks.opinion.codes import OpinionCode
from tasks.reports.opinion.context import OpinionContext
from tasks.reports.opinion.front import checklist_table
from tasks.runs.codes import RunCode
from tasks.runs.history import History, Run
from tasks.runs.manifest import file_hash
from tasks.runs.people import current_person
from tasks.runs.review_codes import PeerReviewCode
from tasks.runs.review_file import read_review, review_path
from tasks.runs.review_subjects import find_subject
from tests.messages import codes, says
from tests.opinion_case import STUDY, assessed, open_items, opened, record_opinion, write_study
from tests.recording import WithinAFlow

STORED = Path(__file__).parents[1] / "stored_runs"
PICKED = """  development: {paid: {picks: [{age: 12, factor: 2.9, reason: Judged.}]}}
segments: {All: {overrides: [{origin: 2023, ultimate: 1000, reason: Judged.}]}}
"""


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    path = write_study(tmp_path_factory.mktemp("prepared"), STUDY + PICKED)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RESERVE_USER", "Preparer")
        patch.setattr("getpass.getuser", lambda: "first_login")
        Run.open(run_study(path, steps=WithinAFlow())[1].run).lock("")
    return path.parent


@pytest.fixture
def run(prepared, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(prepared, tmp_path / "home"))
    monkeypatch.setenv("RESERVE_USER", "Reviewer")
    monkeypatch.setattr("getpass.getuser", lambda: "second_login")
    return History(Path.cwd()).find("latest")


def hashes(folder):
    return {each.name: file_hash(each) for each in folder.iterdir()}


def page(path):
    return unescape(path.read_text("utf-8"))


def refusal(action, *arguments, **options):
    with pytest.raises(InputError) as caught:
        action(*arguments, **options)
    return codes(caught.value)[0]


def test_a_name_is_the_options_or_the_environments_or_the_logins(monkeypatch):
    monkeypatch.setattr("getpass.getuser", lambda: "account")
    monkeypatch.setenv("RESERVE_USER", " Preparer\n")
    found = [current_person("Reviewer"), current_person()]
    monkeypatch.setenv("RESERVE_USER", "")
    found.append(current_person())
    assert [(each.name, each.source, each.login) for each in found] == [
        ("Reviewer", "option", "account"),
        ("Preparer", "environment", "account"),
        ("account", "login", "account"),
    ]
    monkeypatch.setattr("getpass.getuser", lambda: {}["no such user"])
    assert current_person() is None


@pytest.mark.slow
def test_a_review_from_comment_to_report(run, reserve):
    before = hashes(run.folder)
    assert "Preparer (name set on the computer)" in page(run.folder / "report.html")
    assert says(page(run.folder / "report.html"), PeerReviewCode.NOT_AUTHENTICATION)
    assert reserve("review", "comment", "latest", "Why <b>below</b> 3?", "--pick", "paid 12").exit_code == 0
    assert reserve("review", "comment", "latest", "Is the data final?").exit_code == 0
    assert reserve("review", "answer", "latest", 1, "Payments are slower.", "--by", "Preparer").exit_code == 0
    signed = reserve("review", "sign", "latest", "--hash", before["manifest.json"][:8])
    assert says(signed.stderr, PeerReviewCode.COMMENTS_UNANSWERED, numbers=[2])

    record = json.loads(reserve("review", "show", "--json").stdout)
    assert [record[key] for key in ("preparer", "state", "signed_by")] == ["Preparer", "signed_off", ["Reviewer"]]
    assert [record["entries"][0]["subject"][key] for key in ("segment", "pick", "value")] == [
        "All",
        "paid 12-24",
        "2.900",
    ]
    assert record["entries"][3]["run_hash"] == before["manifest.json"]
    assert json.loads(reserve("runs", "list", "--json").stdout)["runs"][0]["review"]["unanswered"] == [2]
    for command in (["runs", "list"], ["runs", "show"], ["review", "show"]):
        printed = reserve(*command).stdout
        assert ("Preparer" in printed, "Signed off by Reviewer" in printed) == (True, True)
        assert says(printed, PeerReviewCode.NOT_AUTHENTICATION)

    assert reserve("review", "report").exit_code == 0
    out = Path("reviewed") / run.id
    html, recorded = ((each).read_text("utf-8") for each in (out / "reviewed-report.html", run.folder / "report.html"))
    assert recorded.partition("<body>")[2].partition("</body>")[0] in html
    assert html.index("Why &lt;b&gt;below") < html.index("Payments are slower.") < html.index("Is the data final?")
    pages, own = (PdfReader(each).pages for each in (out / "reviewed-report.pdf", run.folder / "report.pdf"))
    assert "Payments are slower." in pages[0].extract_text()
    assert (len(pages), pages[1].extract_text()) == (len(own) + 1, own[0].extract_text())
    assert says(reserve("review", "report", "--out", run.folder).stderr, RunCode.DESTINATION_IS_RUN)
    assert (hashes(run.folder), reserve("runs", "verify").exit_code) == (before, 0)


@pytest.mark.parametrize(
    ("pick", "name", "value"),
    [
        ("Reported 24-36", "reported 24-36", "1.250 (not picked)"),
        ("paid tail", "paid tail", "No tail"),
        ("a_priori 2024", "a priori 2024", "62.5% (estimated)"),
        ("weights 2022", "weights 2022", "100% chain_ladder:reported"),
        ("override 2023", "override 2023", "Ultimate 1,000"),
    ],
)
def test_a_comment_keeps_the_value_of_its_pick(run, pick, name, value):
    subject = find_subject(run, segment="all", pick=pick)
    assert (subject.segment, subject.pick, subject.value) == ("All", name, value)


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["comment", "latest", "Why?", "--segment", "Auto"], PeerReviewCode.SUBJECT_NOT_IN_RUN),
        (["comment", "latest", "Why?", "--component", "dcc"], PeerReviewCode.SUBJECT_NOT_IN_RUN),
        (["comment", "latest", "Why?", "--pick", "paid 12-15"], PeerReviewCode.PICK_NOT_IN_RUN),
        (["comment", "latest", "Why?", "--pick", "paid"], PeerReviewCode.PICK_NOT_IN_RUN),
        (["comment", "latest", "Why?", "--pick", "override 2024"], PeerReviewCode.PICK_NOT_IN_RUN),
        (["comment", "latest", " "], PeerReviewCode.ENTRY_EMPTY),
        (["comment", "latest", "Why?", "--by", ""], PeerReviewCode.REVIEWER_UNNAMED),
        (["answer", "latest", 1, "Because."], PeerReviewCode.NO_SUCH_COMMENT),
        (["withdraw", "latest", 1, "A slip."], PeerReviewCode.NO_SUCH_ENTRY),
        (["sign", "latest", "--hash", "ffffffffffff"], PeerReviewCode.NOT_THE_REVIEWED_RUN),
        (["sign", "latest", "--hash", ""], PeerReviewCode.HASH_TOO_SHORT),
    ],
    ids=str,
)
def test_a_bad_entry_is_refused_and_leaves_nothing(run, reserve, arguments, code):
    done = reserve("review", *arguments)
    assert (done.exit_code, says(done.stderr, code)) == (2, True)
    assert sorted(each.name for each in run.folder.parent.iterdir()) == [run.id, f"{run.id}.lock"]


def test_a_pick_of_a_structured_book_needs_its_part():
    study, close = History(STORED / "format_2").runs()
    assert refusal(find_subject, study, pick="paid 12-24") is PeerReviewCode.PICK_NEEDS_PART
    subject = find_subject(study, component="loss", basis="gross", pick="reported 12-24")
    assert (subject.component, subject.basis, subject.value) == ("loss", "gross", "2.000 (not picked)")
    assert find_subject(study, component="salvage", pick="paid 12").basis == "gross"
    assert find_subject(close, component="salvage").component == "salvage"
    assert refusal(find_subject, close, pick="paid 12") is PeerReviewCode.RUN_HAS_NO_PICKS
    assert find_subject(History(STORED / "opinion_1").find("opinion-27ac"), segment="All").segment == "All"


def test_a_preparers_own_sign_off_is_noted(run, monkeypatch):
    own = review.sign_off(run, by="preparer")
    assert (own.state, codes(own.cautions())) == ("signed_by_preparer", [PeerReviewCode.SIGNED_OWN_RUN])
    assert refusal(review.sign_off, run, by="Preparer") is PeerReviewCode.SIGNED_ALREADY
    monkeypatch.setattr("getpass.getuser", lambda: "first_login")
    assert codes(review.sign_off(run).cautions()) == [
        PeerReviewCode.SIGNED_OWN_RUN,
        PeerReviewCode.SIGNED_FROM_PREPARERS_LOGIN,
    ]


def test_a_withdrawal_only_adds_to_the_record(run):
    review.sign_off(run)
    written = review_path(run).read_bytes()
    assert refusal(review.withdraw, run, 1, "Not yet.", "Preparer") is PeerReviewCode.ENTRY_OF_ANOTHER
    assert review.withdraw(run, 1, "The wrong run.").state == "in_review"
    assert review_path(run).read_bytes().startswith(written)
    assert review.sign_off(run).state == "signed_off"


def test_verify_notices_a_run_that_changed_after_its_sign_off(run, reserve):
    run.lock_file.unlink()
    review.sign_off(run)
    results, manifest = run.folder / "results.json", run.folder / "manifest.json"
    before = file_hash(results)
    results.write_text(results.read_text() + " ")
    assert says(reserve("runs", "verify").stderr, PeerReviewCode.SIGNED_FILES_CHANGED)
    assert refusal(review.sign_off, run, by="Second reviewer") is RunCode.RUN_ALTERED
    manifest.write_text(manifest.read_text().replace(before, file_hash(results)))
    failed = reserve("runs", "verify")
    assert (failed.exit_code, says(failed.stderr, PeerReviewCode.SIGNED_HASH_DIFFERS, name="Reviewer")) == (1, True)
    assert (read_review(run).state, "Signed off by" in reserve("runs", "list").stdout) == ("sign_off_void", False)


@pytest.mark.parametrize(
    ("edit", "line"),
    [
        (lambda text: text.replace(b"high", b"fine"), 1),
        (lambda text: text.partition(b"\n")[2], 1),
        (lambda text: text[:-9], 2),
    ],
    ids=["reworded", "removed", "cut short"],
)
def test_a_record_that_was_edited_is_damaged(run, reserve, edit, line):
    review.comment(run, "The tail is high.")
    review.sign_off(run)
    path = review_path(run)
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))  # As version control may on Windows.
    assert read_review(run).state == "signed_off"
    path.write_bytes(edit(path.read_bytes()))
    failed = reserve("runs", "verify")
    assert (failed.exit_code, says(failed.stderr, PeerReviewCode.REVIEW_DAMAGED, line=line)) == (1, True)
    assert (read_review(run).sign_offs, reserve("runs", "list").exit_code) == ([], 0)
    assert refusal(review.comment, run, "More.") is PeerReviewCode.REVIEW_DAMAGED


def test_writers_at_once_lose_nothing(run, monkeypatch):
    texts = [f"Comment {number}" for number in range(24)]
    with ThreadPoolExecutor(6) as pool:
        numbers = list(pool.map(lambda text: review.comment(run, text).entries[-1].number, texts))
    assert {each.number: each.text for each in read_review(run).entries} == dict(zip(numbers, texts, strict=True))
    assert sorted(numbers) == list(range(1, 25))

    run.folder.with_name(f".{review_path(run).name}.writing").touch()
    monkeypatch.setattr("tasks.runs.review_file.LONGEST_WAIT", 0.05)
    assert refusal(review.comment, run, "More.") is PeerReviewCode.REVIEW_IN_USE


def test_comments_on_a_run_that_was_made_again_are_not_forgotten(run, reserve):
    review.comment(run, "The tail is high.")
    manifest = shutil.copytree(run.folder, run.folder.with_name("again")) / "manifest.json"
    manifest.write_text(manifest.read_text().replace(run.id, "again"))
    assert says(
        reserve("review", "sign", "again").stderr, PeerReviewCode.UNANSWERED_ON_OTHER_RUN, run=run.id, numbers=[1]
    )


def test_a_run_of_format_1_is_reviewed(reserve, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED / "format_1", tmp_path / "home"))
    assert reserve("review", "comment", "study", "Why?", "--pick", "reported 12-24", "--by", "Reviewer").exit_code == 0
    assert says(reserve("review", "sign", "study", "--by", "Reviewer").stderr, PeerReviewCode.PREPARER_UNKNOWN)
    assert says(reserve("review", "report", "study", "--out", "out").stderr, PeerReviewCode.NO_RECORDED_PDF)
    assert "reported 12-24: 2.000" in page(Path("out/reviewed-report.html"))
    assert [reserve("runs", job, "study").exit_code for job in ("verify", "reproduce")] == [0, 0]


@pytest.mark.slow
def test_an_opinion_needs_a_review_only_if_its_file_asks(run):
    path = Path("study.yaml")
    review.sign_off(run, by="Preparer")
    review.comment(run, "Is the data final?")
    unasked = checklist_table(OpinionContext(assessed(path), recorded=True))
    state = dict(zip(unasked.rows, unasked.columns[0].values, strict=True))["Review of the net study"]
    assert (state.startswith("Not required."), says(state, PeerReviewCode.SIGNED_OWN_RUN)) == (True, True)
    assert opened(assessed(path)) == []
    (item,) = open_items(assessed(path, require_review=True))
    assert (item.key, codes(item)) == ("net_review", [OpinionCode.NOT_SIGNED_OFF, PeerReviewCode.COMMENTS_UNANSWERED])
    review.sign_off(run)
    assert codes(open_items(assessed(path, require_review=True))) == [PeerReviewCode.COMMENTS_UNANSWERED]
    review.answer(run, 2, "It is.", "Preparer")

    opinion, _ = record_opinion(path, require_review=True)
    record, html = opinion.results(), page(opinion.folder / "report.html")
    assert (record["complete"], record["review"]["net"]["signed_by"]) == (True, ["Preparer", "Reviewer"])
    assert ("In place. Prepared by Preparer" in html, "Is the data final?" in html, "DRAFT" in html) == (
        True,
        True,
        False,
    )
    assert says(html, PeerReviewCode.SIGNED_OWN_RUN, name="Preparer")

    review.withdraw(run, 3, "The data were restated.")
    assert opened(assessed(path, require_review=True)) == ["net_review"]
    assert (opened(analyse_stored(opinion)), reproduce(opinion)) == ([], [])
