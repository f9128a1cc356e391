"""`reserve runs`: the history of a study."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer
from typer import Argument, Option

from flows.codes import JobCode
from reserve_study.cli.options import Json
from reserve_study.cli.terminal import exit_status, say, show_csv, show_exhibit, show_findings
from reserving_core.messages import Message
from schemas.findings import Finding, finding_records

if TYPE_CHECKING:
    from tasks.runs.history import History, Run

app = typer.Typer(no_args_is_help=True, help="List, compare, lock, verify and query recorded runs.")
Study = Annotated[Path, Option("--study", metavar="STUDY", help="The study file, or its folder.")]
RunName = Annotated[str, Argument(metavar="RUN", help="A run's folder, any unique part of its id, or latest.")]


def _history(study: Path) -> "History":
    from tasks.runs.history import History

    return History(study.parent if study.is_file() else study)


def _show_faults(run: "Run", faults: list[Message]) -> None:
    show_findings([Finding("error", fault.framed(after="."), run.id) for fault in faults], most=20)


@app.command("list")
def list_runs(study: Study = Path(), as_json: Json = False) -> None:
    """List the runs, oldest first."""
    from tasks.document.formats import figure
    from tasks.document.model import listing
    from tasks.runs.files import to_json
    from tasks.runs.query import run_rows

    with exit_status():
        runs = _history(study).runs()
        if as_json:
            sys.stdout.write(to_json({"runs": run_rows(runs).to_dict("records")}))
            return
        unpaid = [(run.results().get("total") or {}).get("unpaid") for run in runs]
        rows = [
            (
                run.id,
                run.manifest.kind,
                str(run.manifest.valuation),
                "" if amount is None else figure(amount),
                "locked" if run.locked else "",
            )
            for run, amount in zip(runs, unpaid, strict=True)
        ]
        if rows:
            show_exhibit(listing("Runs", ("Run", "Kind", "Valuation", "Unpaid", "State"), rows))
        else:
            say("No runs are recorded here.")


@app.command()
def show(name: RunName = "latest", study: Study = Path()) -> None:
    """Show a run's provenance, totals and files."""
    from tasks.reports.provenance import run_table

    with exit_status():
        run = _history(study).find(name)
        show_exhibit(run_table(run.manifest))
        if "selection.parquet" in run.manifest.files:
            _show_totals(run)
        say(f"{'Locked' if run.locked else 'Not locked'}. In {run.folder}: {', '.join(run.manifest.files)}")


def _show_totals(run: "Run") -> None:
    from tasks.document.formats import decimals_for
    from tasks.document.model import Column, Exhibit
    from tasks.study.bases import subject_of

    structure, keys = run.structure(), ["paid", "case", "ibnr", "unpaid", "ultimate"]
    on = {
        basis: run.selection(basis).groupby("segment", sort=False)[keys].sum(skipna=False) for basis in structure.bases
    }
    decimals = decimals_for(on[structure.headline]["ultimate"].sum())
    for basis, totals in on.items():
        columns = [Column(key, "IBNR" if key == "ibnr" else key.capitalize(), totals[key].to_numpy()) for key in keys]
        title, about = f"As at {run.manifest.valuation}", " · ".join(subject_of(structure, basis))
        show_exhibit(Exhibit(title, "Segment", totals.index.tolist(), columns, about, "Total").known(), decimals)


@app.command()
def diff(
    earlier: RunName,
    later: RunName,
    study: Study = Path(),
    as_json: Json = False,
    basis: Annotated[
        Literal["gross", "ceded", "net"] | None, Option(help="By default net, where both runs have a net.")
    ] = None,
) -> None:
    """Explain the change in ultimates between two runs."""
    from tasks.document.formats import decimals_for
    from tasks.reports.study.change import change_table
    from tasks.runs.files import to_json
    from tasks.study.change import change_record, run_change
    from tasks.study.compared import change_warnings, compared_basis

    with exit_status():
        first, second = (_history(study).find(name) for name in (earlier, later))
        basis = compared_basis(first, second, basis)
        change, structure = run_change(first, second, basis), second.structure()
        findings = [Finding("warning", each) for each in change_warnings(first.structure(), structure, basis)]
        show_findings(findings)
        named = basis if structure.names_basis else None
        if as_json:
            record = change_record(change)
            sys.stdout.write(to_json(record | {"basis": named, "findings": finding_records(findings)}))
            return
        about = ", ".join(filter(None, (f"{first.id} to {second.id}", named)))
        for by in ("segment", "origin"):
            show_exhibit(change_table(change, by, about), decimals_for(change["after"].sum()))


@app.command()
def lock(name: RunName, study: Study = Path(), note: Annotated[str, Option(help="Kept with the lock.")] = "") -> None:
    """Pencils down: make this the run that later closes start from."""
    with exit_status():
        history = _history(study)
        run = history.find(name)
        if run.locked:
            say(f"{run.id} is locked already.")
            return
        run.lock(note)
        for other in history.runs(run.manifest.kind):
            if other.locked and other.id != run.id and other.manifest.valuation == run.manifest.valuation:
                show_findings([Finding("warning", JobCode.LOCKED_TWICE(), other.id)])
        say(f"Locked {run.id}")


@app.command()
def verify(
    name: Annotated[str | None, Argument(metavar="[RUN]", help="By default, every run.")] = None, study: Study = Path()
) -> None:
    """Check the files of runs against their hashes. Exits 1 if any differs."""
    with exit_status():
        runs = [_history(study).find(name)] if name else _history(study).runs() or [_history(study).find("latest")]
        faults = {run.id: list(run.faults()) for run in runs}
        for run in runs:
            _show_faults(run, faults[run.id])
            if not faults[run.id]:
                say(f"{run.id}: {len(run.manifest.files)} files are as recorded.")
        raise typer.Exit(any(faults.values()))


@app.command()
def reproduce(name: RunName = "latest", study: Study = Path()) -> None:
    """Rerun a run from its stored inputs alone, and compare. Exits 1 if any figure differs."""
    from flows.reproduce import reproduce as run_again

    with exit_status():
        run = _history(study).find(name)
        if faults := run_again(run):
            _show_faults(run, faults)
            say(f"It was recorded with {', '.join(map(' '.join, run.manifest.versions.items()))}.", errors=True)
            raise typer.Exit(1)
        say(f"{run.id}: every figure is reproduced.")


@app.command()
def sql(
    query: Annotated[str, Argument(help="Such as: SELECT run, sum(unpaid) FROM selection GROUP BY run")],
    study: Study = Path(),
) -> None:
    """Query all runs with DuckDB, and print CSV."""
    from tasks.runs.query import query_runs

    with exit_status():
        show_csv(query_runs(_history(study), query))
