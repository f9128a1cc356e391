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
RunName = Annotated[str, Argument(metavar="RUN", help="A run's folder, any unique part of its id, or the word latest.")]


def history_of(study: Path) -> "History":
    from tasks.runs.history import History

    return History(study.parent if study.is_file() else study)


def _show_faults(run: "Run", faults: list[Message]) -> None:
    show_findings([Finding("error", fault.framed(after="."), run.id) for fault in faults], most=20)


def show_review(run: "Run") -> None:
    from tasks.reports.review import review_tables
    from tasks.runs.review_codes import PeerReviewCode
    from tasks.runs.review_file import read_review

    for table in review_tables(read_review(run)):
        show_exhibit(table)
    say(PeerReviewCode.NOT_AUTHENTICATION())


@app.command("list")
def list_runs(study: Study = Path(), as_json: Json = False) -> None:
    """List the recorded runs, oldest first."""
    from tasks.document.formats import figure
    from tasks.document.model import listing
    from tasks.reports.review import review_state
    from tasks.runs.files import to_json
    from tasks.runs.query import run_rows
    from tasks.runs.review_codes import PeerReviewCode
    from tasks.runs.review_file import read_review

    with exit_status():
        runs = history_of(study).runs()
        reviews = [read_review(run) for run in runs]
        if as_json:
            records = zip(run_rows(runs).to_dict("records"), reviews, strict=True)
            sys.stdout.write(to_json({"runs": [row | {"review": review.summary()} for row, review in records]}))
            return
        unpaid = [(run.results().get("total") or {}).get("unpaid") for run in runs]
        rows = [
            (
                run.id,
                run.manifest.kind,
                str(run.manifest.valuation),
                "" if amount is None else figure(amount),
                "locked" if run.locked else "",
                review.preparer.name if review.preparer else "",
                "" if review.state == "not_reviewed" else review_state(review),
            )
            for run, amount, review in zip(runs, unpaid, reviews, strict=True)
        ]
        if rows:
            show_exhibit(
                listing("Runs", ("Run", "Kind", "Valuation", "Unpaid", "State", "Prepared by", "Review"), rows)
            )
            if any(review.preparer or review.entries for review in reviews):
                say(PeerReviewCode.NOT_AUTHENTICATION())
        else:
            say("No runs are recorded here.")


@app.command()
def show(name: RunName = "latest", study: Study = Path()) -> None:
    """Show how a run was made, with its totals, its review and its files."""
    from tasks.reports.provenance import run_table

    with exit_status():
        run = history_of(study).find(name)
        show_exhibit(run_table(run.manifest))
        if "selection.parquet" in run.manifest.files:
            _show_totals(run)
        show_review(run)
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
        Literal["gross", "ceded", "net"] | None,
        Option(help="The basis of reinsurance to compare. By default, net if both runs have net amounts."),
    ] = None,
) -> None:
    """Explain the change in ultimates between two runs, and list each selection that changed."""
    from tasks.document.formats import decimals_for
    from tasks.reports.pick_differences import pick_difference_table
    from tasks.reports.study.change import change_table, judgment_table
    from tasks.runs.files import to_json
    from tasks.study.change import change_record, compare_runs, run_change
    from tasks.study.compared import change_warnings, compared_basis, scope_warnings
    from tasks.study.pick_differences import pick_differences

    with exit_status():
        first, second = (history_of(study).find(name) for name in (earlier, later))
        basis = compared_basis(first, second, basis)
        studies = first.manifest.kind == second.manifest.kind == "study"
        compared, structure = compare_runs(first, second, basis) if studies else None, second.structure()
        change = compared.change if compared else run_change(first, second, basis)
        picks, gaps = pick_differences(first, second)
        scope = scope_warnings(first, compared.study, compared.book) if compared else []
        warnings = (*change_warnings(first.structure(), structure, basis), *scope, *gaps)
        findings = [Finding("warning", each) for each in warnings]
        show_findings(findings)
        named = basis if structure.names_basis else None
        if as_json:
            record = change_record(change) | {"judgments": compared.judgments.to_dict("records") if compared else None}
            listed = None if picks is None else [each.record() for each in picks]
            sys.stdout.write(to_json(record | {"basis": named, "picks": listed, "findings": finding_records(findings)}))
            return
        about = ", ".join(filter(None, (f"{first.id} to {second.id}", named)))
        decimals = decimals_for(change["after"].sum())
        for by in ("segment", "origin"):
            show_exhibit(change_table(change, by, about), decimals)
        if picks:
            show_exhibit(pick_difference_table(picks, f"{first.id} to {second.id}"))
        elif not gaps:
            say("No factor, tail, a priori loss ratio, weight or override was changed.")
        if compared and len(compared.judgments):
            names = {name: name for name in (*structure.segments, *structure.parts)} if len(structure.parts) > 1 else {}
            show_exhibit(effects := judgment_table(compared.judgments, about, names), decimals)
            say("\n".join(effects.notes))


@app.command()
def lock(
    name: RunName, study: Study = Path(), note: Annotated[str, Option(help="A note to keep with the lock.")] = ""
) -> None:
    """Lock a run as final, so that later closes, opinions and studies start from it.

    To unlock it, delete the file ID.lock beside the run's folder.
    """
    with exit_status():
        history = history_of(study)
        run = history.find(name)
        if run.locked:
            say(f"{run.id} is already locked.")
            return
        run.lock(note)
        for other in history.runs(run.manifest.kind):
            if other.locked and other.id != run.id and other.manifest.valuation == run.manifest.valuation:
                show_findings([Finding("warning", JobCode.LOCKED_TWICE(), other.id)])
        if (kind := run.manifest.kind) != "study" and (last := history.last("study")) and not last.locked:
            show_findings([Finding("warning", JobCode.STUDY_LEFT_UNLOCKED(kind=kind, study=last.id), run.id)])
        say(f"Locked {run.id}")


@app.command()
def verify(
    name: Annotated[str | None, Argument(metavar="[RUN]", help="The run to check. By default, every run.")] = None,
    study: Study = Path(),
) -> None:
    """Check that recorded runs and their sign-offs have not been altered. The exit status is 1 if any has."""
    from tasks.runs.review_file import read_review

    with exit_status():
        history, failed = history_of(study), False
        for run in [history.find(name)] if name else history.runs() or [history.find("latest")]:
            faults, review = list(run.faults()), read_review(run)
            _show_faults(run, faults)
            show_findings([Finding("error", fault, run.id) for fault in review.faults()])
            if faults or review.faults():
                failed = True
            else:
                signed = " Every sign-off matches the run's hash." if review.sign_offs else ""
                say(f"{run.id}: {len(run.manifest.files)} files are unchanged since they were recorded.{signed}")
        raise typer.Exit(failed)


@app.command()
def reproduce(name: RunName = "latest", study: Study = Path()) -> None:
    """Recalculate a run from its stored inputs, and compare the figures. The exit status is 1 if any differs."""
    from flows.reproduce import reproduce as run_again

    with exit_status():
        run = history_of(study).find(name)
        if faults := run_again(run):
            _show_faults(run, faults)
            say(f"It was recorded with {', '.join(map(' '.join, run.manifest.versions.items()))}.", errors=True)
            raise typer.Exit(1)
        say(f"{run.id}: every figure is reproduced.")


@app.command()
def sql(
    query: Annotated[str, Argument(help="A SQL query, such as: SELECT run, sum(unpaid) FROM selection GROUP BY run")],
    study: Study = Path(),
) -> None:
    """Query the tables of all recorded runs in DuckDB's SQL, and print the result as CSV."""
    from tasks.runs.query import query_runs

    with exit_status():
        show_csv(query_runs(history_of(study), query))
