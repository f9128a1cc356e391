"""Write a folder aside and move it into place, so that nothing is ever half-written."""

import os
import secrets
import shutil
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from itertools import count
from pathlib import Path

from reserving_core.messages import Message
from schemas.findings import bad_input
from tasks.runs.codes import RunCode
from tasks.runs.manifest import Manifest, file_hash

OUTPUTS = ("report.html", "report.pdf", "exhibits.xlsx", "results.json")
VOLUMES = tuple(f"volume-[0-9][0-9][0-9].{ending}" for ending in ("html", "pdf", "xlsx"))
MANIFEST = "manifest.json"
INCOMING = ".incoming-"
AS_WRITTEN = b"reserve-study"
"""The zip comment that ends a workbook as we write it. A spreadsheet drops it on saving."""
LOCK_WAITS = (0.1, 0.2, 0.5, 1, 2, 4, 8)
"""Seconds between tries at a file or folder that another program holds."""


def volume_name(number: int) -> str:
    return f"volume-{number:03}"


def outputs_named(folder: Path, names: Sequence[str]) -> list[Path]:
    """Those that are there. A name may be a pattern, as those of `VOLUMES` are."""
    return [path for name in names for path in sorted(folder.glob(name))]


def check_destination(out: Path) -> None:
    """Refuse, before any work is done, a place where the outputs cannot or must not go."""
    nearest = next(each for each in (out.absolute(), *out.absolute().parents) if each.exists())
    if not nearest.is_dir():
        raise bad_input(RunCode.DESTINATION_IS_FILE(), str(nearest))
    if not os.access(nearest, os.W_OK):
        raise bad_input(RunCode.DESTINATION_READ_ONLY(), str(nearest))
    if (nearest / MANIFEST).exists() and nearest.parent.name == "runs":
        raise bad_input(RunCode.DESTINATION_IS_RUN(), str(nearest))


class RunNotMoved(OSError):
    """A finished run could not be given its name. Its folder is kept. The argument is a `Message`."""


def patiently(action: Callable[[], object]) -> None:
    """On Windows, a virus scanner or a sync client holds new files for a moment, and with them their folder."""
    for seconds in LOCK_WAITS:
        try:
            action()
        except PermissionError:
            time.sleep(seconds)
        else:
            return
    action()


@contextmanager
def staging(parent: Path) -> Iterator[Path]:
    """An empty folder within `parent`, and so on its disk. Whatever is left in it goes, unless it is a finished run."""
    for left in parent.glob(f"{INCOMING}*"):
        with suppress(OSError):  # It is still locked, or another run has dealt with it. The next run looks again.
            _tidy(left)
    folder, finished = parent / f"{INCOMING}{secrets.token_hex(4)}", False
    folder.mkdir(parents=True)
    try:
        yield folder
    except RunNotMoved:
        finished = True
        raise
    finally:
        if not finished:
            shutil.rmtree(folder, ignore_errors=True)


def _tidy(left: Path) -> None:
    """Give a finished run its name. An unfinished one goes after a day, since till then it may still be going."""
    if run_id := _finished_run(left):
        left.rename(left.with_name(run_id))
    elif time.time() - left.stat().st_mtime > 24 * 3600:
        shutil.rmtree(left)


def _finished_run(folder: Path) -> str | None:
    """The id of the run in `folder`, if every file is as its manifest says."""
    try:
        manifest = Manifest.model_validate_json((folder / MANIFEST).read_bytes())
        whole = all(file_hash(folder / name) == digest for name, digest in manifest.files.items())
    except (FileNotFoundError, ValueError):
        return None
    return manifest.id if whole else None


def seal(staged: Path, manifest: Manifest) -> Path:
    """Add the manifest, flush everything to disk, and give the folder its run's name."""
    files = {path.name: file_hash(path) for path in sorted(staged.iterdir())}
    text = manifest.model_copy(update={"files": files}).model_dump_json(indent=1)
    (staged / MANIFEST).write_text(text + "\n", "utf-8")
    named = staged.with_name(manifest.id)
    try:
        patiently(partial(_flush_and_rename, staged, named))
    except PermissionError:
        raise RunNotMoved(RunCode.RUN_FOLDER_LOCKED(folder=str(staged), run=manifest.id)) from None
    except FileNotFoundError:
        if not named.exists():  # Otherwise another run has found it finished, and named it.
            raise
    return named


def _flush_and_rename(staged: Path, named: Path) -> None:
    for path in staged.iterdir():
        with path.open("rb+") as file:
            os.fsync(file.fileno())
    staged.rename(named)


def keep_edited_workbooks(out: Path, names: Sequence[str]) -> list[Message]:
    """Copy aside each workbook that has been saved since we wrote it, before it is replaced. Returns warnings."""
    warnings = []
    for path in (each for each in outputs_named(out, names) if each.suffix == ".xlsx" and each.is_file()):
        if not (saved := path.read_bytes()).endswith(AS_WRITTEN):
            places = (path.with_stem(f"{path.stem}-edited-{number}") for number in count(1))
            kept = next(each for each in places if not each.exists() or each.read_bytes() == saved)
            kept.write_bytes(saved)
            warnings.append(RunCode.EDITED_WORKBOOK_KEPT(path=str(path), kept=kept.name))
    return warnings


def deliver(source: Path, out: Path, names: Sequence[str] = OUTPUTS) -> list[Path]:
    """Copy the outputs to `out`. One that this run did not make is removed there, since its figures are stale."""
    with staging(out) as staged:
        made, earlier = [each.name for each in outputs_named(source, names)], outputs_named(out, names)
        for name in made:
            shutil.copyfile(source / name, staged / name)
        for path in earlier:
            # Windows locks a file that is open in Excel. Find that out before any is replaced.
            path.open("rb+").close()
        for name in made:
            patiently(partial((staged / name).replace, out / name))
        for path in (each for each in earlier if each.name not in made):
            path.unlink(missing_ok=True)
    return [out / name for name in made]
