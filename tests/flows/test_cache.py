"""A draft reuses what is unchanged, and whatever has happened to its cache, gives what a fresh one would."""

import os
import pickle
import shutil
import subprocess
import sys
from collections import Counter
from contextlib import closing

import pytest

from flows import prepare
from flows.study import run_study
from flows.workbench.session import StudySession
from tasks.reports.study import segments
from tasks.runs import cache, fingerprint
from tasks.runs.cache import CACHE, Cache
from tasks.runs.cache_codes import CacheCode
from tasks.study import segment
from tests.messages import codes
from tests.outputs import assert_same_outputs
from tests.own_methods import register  # noqa: F401
from tests.recording import record_study
from tests.workbook_cases import book

START = "data: {file: losses.csv}\ndraws: 100\nhindsight_years: 0\ndefaults: {methods: [chain_ladder:paid]}\n"
PICK = "{development: {paid: {picks: {12: 2.5}}}}"
BORROWS = "home: {benchmark: {paid: {segment: auto}}}"
ALL = {"auto", "home", "boat"}


@pytest.fixture
def study(tmp_path):
    (folder := tmp_path / "study").mkdir()
    book(names=["auto", "home", "boat"]).to_csv(folder / "losses.csv", index=False)
    (folder / "study.yaml").write_text(START)
    return folder


@pytest.fixture
def work(monkeypatch):
    """The segments that were analysed and drawn, and the number of times that the data were read."""
    done = {"analysed": set(), "drawn": set(), "read": Counter()}

    def watch(module, name, note):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given, **more: (note(*given), real(*given, **more))[1])

    watch(segment, "select", lambda experience, *_: done["analysed"].update(experience.names))
    watch(segments, "_data", lambda _, part: done["drawn"].add(part.name))
    watch(prepare, "read_data", lambda *_: done["read"].update(["times"]))

    def since():
        found = done["read"]["times"], set(done["analysed"]), set(done["drawn"])
        for each in done.values():
            each.clear()
        return found

    return since


def assert_as_if_fresh(study):
    fresh = shutil.copytree(study, study.with_name("fresh"), ignore=shutil.ignore_patterns(CACHE, "draft"))
    run_study(fresh, draft=True)
    assert_same_outputs(study / "draft", fresh / "draft")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("before", "after", "analysed", "drawn"),
    [
        ("", "", set(), set()),
        ("", f"segments: {{auto: {PICK}}}", {"auto"}, {"auto"}),
        ("", "seed: 1", ALL, ALL),
        ("", "units: euros", set(), ALL),
        ("segments: {auto: {}, boat: {}}", "segments: {boat: {}, auto: {}}", set(), {"auto", "boat"}),
        (f"segments: {{auto: {{}}, {BORROWS}}}", f"segments: {{auto: {PICK}, {BORROWS}}}", {"auto", "home"}, {"auto", "home"}),
    ],
)  # fmt: skip
def test_only_what_a_change_reaches_is_done_again(study, work, before, after, analysed, drawn):
    (study / "study.yaml").write_text(START + before)
    run_study(study, draft=True)
    assert work() == (1, ALL, ALL)
    (study / "study.yaml").write_text(START + after)
    run_study(study, draft=True)
    assert work() == (0, analysed, drawn)
    assert_as_if_fresh(study)


def test_a_changed_amount_is_seen_though_the_file_keeps_its_size_and_date(study, work):
    run_study(study, draft=True)
    work()
    path = study / "losses.csv"
    *lines, last = path.read_text().splitlines()
    cells, dated = last.split(","), path.stat()
    paid = lines[0].split(",").index("paid")
    cells[paid] = ("2" if cells[paid][0] == "1" else "1") + cells[paid][1:]
    path.write_text("\n".join([*lines, ",".join(cells), ""]))
    os.utime(path, ns=(dated.st_atime_ns, dated.st_mtime_ns))
    assert path.stat().st_size == dated.st_size
    run_study(study, draft=True)
    assert work() == (1, {"boat"}, {"boat"})
    assert_as_if_fresh(study)


def test_a_draft_without_the_workbook_reuses_one_with_it_and_leaves_no_stale_workbook(study, work, reserve):
    run_study(study, draft=True)
    work()
    assert reserve("study", study, "--draft", "--no-workbook").exit_code == 0
    assert (work(), (study / "draft" / "exhibits.xlsx").exists()) == ((0, set(), set()), False)


def test_other_code_reuses_nothing(study, work, monkeypatch):
    run_study(study, draft=True)
    work()
    monkeypatch.setattr(fingerprint, "code_hash", lambda: "another release")
    run_study(study, draft=True)
    assert work() == (1, ALL, ALL)


class Trap:
    def __reduce__(self):
        return pytest.fail, ("An entry without our seal was opened.",)


DAMAGE = {
    "cut short": lambda content, _: content[:-9],
    "empty": lambda content, _: b"",
    "one bit": lambda content, _: content[:-50] + bytes([content[-50] ^ 1]) + content[-49:],
    "another entry's": lambda _, other: other,
    "someone else's": lambda content, _: content[:32] + pickle.dumps(Trap()),
}


@pytest.mark.slow
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_entry_is_worked_out_again(study, work, damage):
    run_study(study, draft=True, out=study / "first")
    work()
    entries = {path: path.read_bytes() for path in (study / CACHE).glob("[!.]*")}
    contents = list(entries.values())
    for (path, content), other in zip(entries.items(), contents[1:] + contents[:1], strict=True):
        path.write_bytes(DAMAGE[damage](content, other))
    run_study(study, draft=True)
    assert work() == (1, ALL, ALL)
    assert_same_outputs(study / "first", study / "draft")


def test_a_run_of_record_neither_reads_nor_writes_it(study, work, monkeypatch):
    run_study(study, draft=True)
    work()
    monkeypatch.delattr(Cache, "load")
    monkeypatch.delattr(Cache, "save")
    record_study(study)
    assert work() == (1, ALL, ALL)


def test_a_method_of_the_users_own_is_always_run(study, register):  # noqa: F811
    (study / "study.yaml").write_text(START.replace("chain_ladder", "loaded"))
    for load in (1.5, 2):
        register("loaded", lambda given, load=load: load * given.triangle.latest)
        totals = run_study(study, draft=True)[0].totals
        assert totals["ultimate"] == pytest.approx(load * totals["paid"])


def test_it_stays_beside_the_study_and_out_of_version_control(study, tmp_path):
    run_study(study, tmp_path / "elsewhere", draft=True)
    assert list(tmp_path.rglob(CACHE)) == [study / CACHE]
    assert (study / CACHE / ".gitignore").read_text() == "*\n"
    assert os.name == "nt" or not any(each.stat().st_mode & 0o077 for each in (study / CACHE).glob("[!.]*"))


def test_a_cache_that_cannot_be_written_costs_a_warning(study):
    (study / CACHE).write_text("a file in its place")
    assert codes(run_study(study, draft=True)[1].warnings) == [CacheCode.CACHE_NOT_KEPT]
    assert_as_if_fresh(study)


def test_it_keeps_to_twice_what_the_study_needs(study, monkeypatch, work):
    monkeypatch.setattr(cache, "LEAST_ROOM", 0)
    sizes = []
    for seed in (0, 1, 2, 3, 3):
        (study / "study.yaml").write_text(f"{START}seed: {seed}")
        work()
        run_study(study, draft=True, workbook=False)
        sizes.append(sum(each.stat().st_size for each in (study / CACHE).glob("[!.]*")))
    assert work() == (0, set(), set())
    assert max(sizes) < 2.05 * sizes[0]


def test_the_workbench_opens_on_what_a_draft_left(study, work):
    result, _ = run_study(study, draft=True)
    work()
    with closing(StudySession(study / "study.yaml")) as session:
        assert session.state().now.live.total() == pytest.approx(result.totals["unpaid"])
    assert work() == (0, set(), set())


@pytest.mark.slow
def test_another_process_finds_the_same_keys(study):
    """Each has its own order of sets and its own ids, on which no key may depend."""
    run_study(study, draft=True)
    entries = set((study / CACHE).iterdir())
    command = [sys.executable, "-m", "reserve_study", "study", study, "--draft"]
    subprocess.run(command, check=True, capture_output=True, env=os.environ | {"PYTHONHASHSEED": "7"})
    assert set((study / CACHE).iterdir()) == entries
