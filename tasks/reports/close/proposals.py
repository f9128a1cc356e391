"""A close's proposals by size, with the immaterial ones gathered."""

from dataclasses import replace

import numpy as np
import pandas as pd

from reserving_core.closing.proposals import PROPOSAL_TITLES
from tasks.close.result import CloseResult
from tasks.document.formats import money
from tasks.document.model import Block, Column, Exhibit, listing

_NOTE = (
    "An adjustment's amount is the change that it would make to booked IBNR. Adjustments for the same origin are "
    "alternatives. A flag books nothing, and its amount is the size of what was noticed. Accepted items come first, "
    "and then open adjustments and flags by size."
)
_RELEASE_NOTE = "The amount of a one-sided release is that of the deficiencies that are not booked."


def _listed(result: CloseResult, frame: pd.DataFrame, title: str, subtitle: str) -> Exhibit:
    states = np.where(frame["accepted"], "Accepted", np.where(frame["books"], "Open", "Flag"))
    columns = [
        Column("origin", "Origin", frame["origin"].tolist(), "text"),
        Column("proposal", "Proposal", frame["proposal"].map(PROPOSAL_TITLES).tolist(), "text"),
        Column("amount", "Amount", frame["amount"].to_numpy(), "number"),
        Column("state", "Status", states.tolist(), "number"),
        Column("reason", "Reason", (frame["reason"] + " " + frame["actuarys_reason"]).str.strip().tolist(), "text"),
    ]
    titles = [result.inputs.titles[name] for name in frame["segment"]]
    return Exhibit(title, "Segment", titles, columns, subtitle, notes=[_NOTE], numbered=False)


def _gathered(result: CloseResult, frame: pd.DataFrame, subtitle: str) -> Exhibit:
    """Rises and falls are apart, so that neither hides the other."""
    effect = frame["amount"] * frame["segment"].map(result.headline_signs).fillna(0)
    frame = frame.assign(rises=effect.clip(lower=0), falls=effect.clip(upper=0), gross=effect.abs())
    kinds = (
        frame.groupby(["books", "proposal"], as_index=False)
        .agg(
            count=("size", "size"),
            largest=("size", "max"),
            rises=("rises", "sum"),
            falls=("falls", "sum"),
            gross=("gross", "sum"),
        )
        .sort_values(["books", "gross"], ascending=False)
    )
    columns = [
        Column("state", "Status", np.where(kinds["books"], "Open", "Flag").tolist(), "text"),
        Column("count", "Number", kinds["count"].to_numpy(float), "count"),
        Column("largest", "Largest", kinds["largest"].to_numpy(), "number"),
        Column("rises", "Rises", kinds["rises"].to_numpy(), "number"),
        Column("falls", "Falls", kinds["falls"].to_numpy(), "number"),
        Column("net", "Net change", (kinds["rises"] + kinds["falls"]).to_numpy(), "number", "{rises} + {falls}"),
    ]
    notes = [f"Each is under {money(result.material, result.study.units)}. The workbook lists them all."]
    if not result.structure.is_simple:
        notes.append(f"Rises and falls are the effect on the {result.structure.headline} total, after any recoveries.")
    title = "Smaller proposals and flags, by kind"
    return Exhibit(title, "Proposal", kinds["proposal"].map(PROPOSAL_TITLES).tolist(), columns, subtitle, notes=notes)


def _releases_together(frame: pd.DataFrame) -> pd.DataFrame:
    """A part's one-sided releases all have the same deficiencies as their amount, so they share a row."""
    releases = frame[frame["proposal"] == "cherry_picking"]
    frame = frame.copy()
    for _, own in releases.groupby("segment"):
        frame.loc[own.index, "origin"] = ", ".join(sorted(own["origin"]))
    return frame.drop(releases.index[releases.duplicated("segment")])


def proposal_tables(result: CloseResult, subtitle: str) -> list[Block]:
    frame = result.proposals()
    if frame.empty:
        return []
    frame = frame.assign(size=frame["amount"].abs()).sort_values(["accepted", "books", "size"], ascending=False)
    nil = frame["accepted"] & frame["books"] & (frame["amount"] == 0)
    listed = _releases_together(frame[~frame["gathered"] & (~nil | bool(nil.all()))])
    table = _listed(result, listed, "Proposals and flags", subtitle)
    if (listed["proposal"] == "cherry_picking").any():
        table = replace(table, notes=[*table.notes, _RELEASE_NOTE])
    tables: list[Block] = [table]
    if len(small := frame[frame["gathered"]]):
        each = replace(_listed(result, small, "Smaller proposals and flags", subtitle), notes=[])
        tables.append(_gathered(result, small, subtitle).with_workings(each))
    return tables


def proposal_names(result: CloseResult) -> list[Block]:
    """For the preparer, who accepts a proposal by its name."""
    kinds = dict.fromkeys(each.kind for part in result.segments for each in part.open)
    rows = [(PROPOSAL_TITLES[kind], kind) for kind in kinds]
    note = (
        "To accept one, add it to accept under its segment in close.segments, with the valuation, the origins and a "
        "reason. Then run reserve close again."
    )
    return (
        [listing("Accepting a proposal", ("Proposal", "Its name in the study file"), rows, [note], given=True)]
        if rows
        else []
    )
