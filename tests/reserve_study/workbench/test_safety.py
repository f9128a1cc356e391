"""Nothing is lost, and nobody is let in."""

import socket

import pytest
from fastapi.testclient import TestClient

from flows.workbench.codes import WorkbenchCode
from flows.workbench.session import StudySession
from schemas.findings import InputError
from tasks.editing.changes.codes import EntryCode
from tasks.editing.codes import EditCode
from tasks.runs.codes import RunCode
from tasks.runs.review_file import read_review
from tests.messages import codes, says
from tests.recording import record_study
from tests.workbench_client import SITE, SMALL, unpaid, write_small

PAID = "/segments/auto/development/paid"


@pytest.fixture
def bench(opened, tmp_path):
    return opened(write_small(tmp_path))


def test_the_secret_is_needed(bench):
    stranger = TestClient(bench.app, SITE)
    for address in ("/", PAID, "/api/state", "/static/main.js", "/outputs/draft/report.html", "/?token=", "/?token=é"):
        assert stranger.get(address).status_code == 403
    once = bench.gate.address_for_one_use()
    assert [TestClient(bench.app, SITE).get(once).status_code for _ in range(2)] == [200, 403]
    cookie = stranger.get(bench.gate.address()).headers["set-cookie"]
    assert {"HttpOnly", "SameSite=Strict"} <= set(cookie.split("; "))
    assert stranger.get(PAID).status_code == 200


@pytest.mark.parametrize(
    "headers",
    [{"host": "example.test:8765"}, {"host": "127.0.0.1:1"}, {"origin": "http://127.0.0.1:1"}, {"origin": "null"}],
)
def test_another_host_or_origin_is_refused_even_with_the_secret(bench, headers):
    assert bench.client.get(bench.gate.address(), headers=headers).status_code == 403


def test_a_change_must_name_its_origin(bench):
    del bench.client.headers["origin"]
    assert (
        bench.client.post("/api/action", json={"action": "undo", "revision": bench.state.revision}).status_code == 403
    )


def test_only_the_outputs_are_served(bench, tmp_path):
    (tmp_path / "draft").mkdir()
    for name in ("report.html", "notes.txt"):
        (tmp_path / "draft" / name).write_text("text")
    (tmp_path / "draft" / "results.json").symlink_to(tmp_path / "study.yaml")
    report = bench.client.get("/outputs/draft/report.html")
    policy = report.headers["content-security-policy"].split("; ")
    assert (report.text, policy[:2]) == ("text", ["sandbox allow-same-origin", "default-src 'none'"])
    others = (
        "draft/notes.txt",
        "draft/results.json",
        "draft/..%2Fstudy.yaml",
        "%2E%2E/report.html",
        "other/report.html",
    )
    for address in (*(f"/outputs/{each}" for each in others), "/static/..%2Fpage.html.j2", "/study.yaml"):
        assert bench.client.get(address).status_code == 404
    bench.tab("/data").send({"kind": "data", "path": [0], "key": "file", "text": "other.csv"}, refused=True)


def test_users_text_stays_text(opened, tmp_path):
    path, name = write_small(tmp_path, "title: <i>Title</i>\n"), "<i>a</i> & {{7*7}}?#"
    (tmp_path / "losses.csv").write_text(SMALL.replace("auto", name))
    bench = opened(path)
    bench.wait()
    address = next(each["href"] for each in bench.tab().page.having("href") if "/segments/" in each["href"])
    tab = bench.tab(address).type({"Selected 12-24": "<i>x</i>"}, refused=True).press("paid 2021 12-24")
    for page in (address, "/", "/data", "/finish?lines=1", address.replace("development/paid", "judgments")):
        assert not tab.go(page).page.having("tag", "i")
        assert "{{7*7}}" in tab.page.html
    assert bench.saved_as_shown(tab).totals["unpaid"] == pytest.approx(unpaid(4 / 3))


@pytest.mark.parametrize("text", ["abc", "0", "-1.2", "nan", "inf", "1e999", "1,5", "105%", "=1+1", "١٫٥"])
def test_a_bad_factor_changes_nothing(bench, text):
    tab = bench.tab(PAID).type({"Selected 12-24": text}, refused=True)
    assert (tab.status, tab.reply["entry"]["age"], bench.state.pending) == (422, 12, ())


@pytest.mark.parametrize(
    ("page", "entry"),
    [
        (PAID, {"kind": "factor", "age": 13, "text": "1"}),
        (PAID, {"kind": "exclude", "origin": "1999", "text": "on"}),
        (PAID, {"kind": "rule", "key": "latest", "text": "many"}),
        (PAID, {"kind": "rule", "key": "latest", "text": "{a: [1}"}),
        (PAID, {"kind": "tail_rule", "key": "method", "text": "[1]"}),
        (PAID, {"kind": "tail", "text": "105"}),
        ("/segments/auto/selection", {"kind": "a_priori", "origin": "2024", "text": "1.2"}),
        ("/segments/auto/selection", {"kind": "override", "origin": "2024", "key": "ibnr", "text": "1"}),
        ("/segments/auto/selection", {"kind": "weight", "origin": "2024", "key": "none", "text": "1"}),
        ("/segments/auto/selection", {"kind": "method", "key": "chain", "text": "on"}),
        ("/segments/auto/selection", {"kind": "setting", "key": "title.x", "text": "1"}),
        ("/", {"kind": "reason", "path": ["data"], "text": "x"}),
        ("/", {"kind": "reason", "text": "x"}),
        ("/", {"kind": "factor", "age": 12, "text": "1"}),
        ("/data", {"kind": "role", "path": [3], "key": "paid"}),
    ],
)
def test_an_entry_that_has_no_meaning_is_refused(bench, page, entry):
    bench.tab(page).send(entry, refused=True)
    assert not bench.state.pending


def test_unsaved_work_is_there_the_next_time(opened, bench, tmp_path):
    bench.tab(PAID).press("paid 2021 12-24").do("reason", number=0, text="Why.").type({"Selected tail": "1.1"})
    with pytest.raises(InputError) as error:
        StudySession(tmp_path)
    assert codes(error.value) == [WorkbenchCode.ALREADY_OPEN]
    bench.session.close()
    again = opened(tmp_path)
    tab = again.tab(PAID)
    assert tab.shows(unpaid(4 / 3, tail=1.1))
    assert again.state.notice.code is WorkbenchCode.WORK_RESTORED
    tab.do("undo").do("save")
    again.session.close()
    assert "Why." in (tmp_path / "study.yaml").read_text()
    assert {each.name for each in tmp_path.iterdir()} - {".reserve-cache"} == {"losses.csv", "study.yaml"}


def test_a_tab_that_is_behind_changes_nothing(bench):
    one, other = bench.tab(PAID), bench.tab(PAID)
    one.type({"Selected 12-24": "2"})
    other.type({"Selected 12-24": "3"}, refused=True)
    assert (other.status, other.errors) == (409, [WorkbenchCode.PAGE_WAS_BEHIND])
    assert other.shows(unpaid(2))


def test_an_outside_edit_is_read_when_nothing_is_pending(bench, tmp_path):
    tab = bench.tab(PAID)
    write_small(tmp_path, "  development: {paid: {tail: 1.1}\n")
    assert (tab.go(PAID).total, bool(bench.state.now.problems)) == ("–", True)
    write_small(tmp_path, "  development: {paid: {tail: 1.1}}\n")
    assert tab.go(PAID).shows(unpaid(tail=1.1))


@pytest.mark.parametrize("restart", [False, True])
def test_an_outside_edit_is_never_written_over(opened, bench, tmp_path, restart):
    bench.tab(PAID).type({"Selected 12-24": "2"}).type({"Selected 24-36": "1.3"})
    if restart:
        bench.session.close()
    path = write_small(tmp_path, "segments: {auto: {development: {paid: {tail: 1.1, picks: {24: 1.2}}}}}\n")
    text, bench = path.read_text(), opened(path) if restart else bench
    tab = bench.tab("/finish")
    assert (tab.attempt("save").errors, path.read_text()) == ([WorkbenchCode.FILE_CHANGED_OUTSIDE], text)
    assert tab.do("merge").shows(unpaid(2, 1.2, tail=1.1))
    assert codes(bench.state.pending[1].fault) == [WorkbenchCode.CHANGE_HELD]
    assert tab.go("/finish").attempt("save").errors == [WorkbenchCode.FAULTY_CHANGES_PENDING]
    tab.do("remove", number=1)
    assert bench.saved_as_shown(tab).totals["unpaid"] == pytest.approx(unpaid(2, 1.2, tail=1.1))


def test_changes_outlast_data_that_are_broken_for_a_while(bench, tmp_path):
    tab = bench.tab(PAID).type({"Selected 12-24": "2"})
    (tmp_path / "losses.csv").write_text("")
    assert tab.go("/finish").total == "–"
    (tmp_path / "losses.csv").write_text(SMALL.replace("2520", "2640"))
    assert tab.go(PAID).shows(unpaid(2, third=1.1))


def test_a_file_that_cannot_be_written_keeps_the_changes(bench, monkeypatch):
    tab = bench.tab(PAID).type({"Selected 12-24": "2"})
    monkeypatch.setattr("os.access", lambda path, _: path != bench.session.path)
    assert (tab.attempt("save").errors, len(bench.state.pending)) == ([EditCode.STUDY_FILE_READ_ONLY], 1)


def test_a_run_is_locked_and_reviewed_and_never_changed(opened, tmp_path):
    run = record_study(write_small(tmp_path), lock=False)
    bench = opened(tmp_path)
    tab = bench.tab("/finish").do("lock", name=run.id, text="Final")
    assert tab.attempt("lock", name=run.id).errors == [WorkbenchCode.RUN_LOCKED_ALREADY]
    assert tab.attempt("lock", name=str(run.folder)).errors == [WorkbenchCode.NO_SUCH_RECORDED_STUDY]
    tab.do("comment", name=run.id, text="Why?", segment="auto", by="Reviewer").do(
        "answer", name=run.id, number=1, text="So."
    )
    tab.do("sign", name=run.id, by="Reviewer").go(PAID).type({"Selected 12-24": "2"})
    assert tab.attempt("record").errors == [WorkbenchCode.SAVE_BEFORE_RUNNING]
    tab.do("save")
    assert (read_review(run).state, run.locked, list(run.faults())) == ("signed_off", True, [])
    assert bench.client.get(f"/outputs/{run.id}/results.json").json()["total"]["unpaid"] == pytest.approx(unpaid())
    with pytest.raises(InputError) as error:
        StudySession(run.folder)
    assert codes(error.value) == [RunCode.DESTINATION_IS_RUN]


def test_a_reason_does_not_land_on_another_judgment(bench):
    tab = bench.tab(PAID).press("paid 2021 12-24").press("paid 2022 12-24").go("/segments/auto/judgments")
    tab.type({"Reason for auto paid exclusion of 2021 from 12 months": "A fire."})
    assert tab.attempt("remove", number=0).reply["errors"][0]["figures"]["cause"]["code"] == str(
        EntryCode.JUDGMENT_MOVED
    )


def test_a_port_that_is_taken(reserve, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = reserve("open", write_small(tmp_path), "--port", taken.getsockname()[1], "--no-browser")
    assert (result.exit_code, says(result.output, WorkbenchCode.PORT_NOT_FREE)) == (2, True)
