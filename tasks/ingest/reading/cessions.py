"""The `treaties` setting: the ceded history of each occurrence, and the ceded premium."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from reserving_core.experience import ORIGIN_MEASURES
from reserving_core.structure import LOSS, STANDARD_COMPONENTS
from schemas.data import Data
from schemas.findings import FindingLog, bad_input
from schemas.treaties import Treaty
from tasks.ingest.duck import first_row
from tasks.ingest.reading.claims import ledger_extract
from tasks.ingest.reading.context import AMBIGUOUS_INCURRED, UNNAMED
from tasks.ingest.reading.extract import Extract
from tasks.ingest.reading.ledger import SEPARATED_SUFFIXES, WHOLE_SEGMENT, Ledger, over
from tasks.ingest.reading.tables import MONEY, SourceTable
from tasks.ingest.structure_codes import StructureCode

_LEVELS = {"p": ("paid", UNNAMED), "r": ("reported", AMBIGUOUS_INCURRED)}
"""A treaty applies to paid and to reported. These are the letter of each in SQL, and the measures that hold it."""
_KEYS = "segment, origin, valued, occurrence"


def _component(extract: Extract) -> str:
    return extract.context.kind[0]


def _measure(ledger: Ledger, level: str) -> str | None:
    return next((each for each in _LEVELS[level] if each in ledger.measures), None)


def _subject_ledgers(extracts: Sequence[Extract], data: Data) -> list[tuple[Extract, Ledger]]:
    losses = [each for each in extracts if not each.cells["measure"].isin(ORIGIN_MEASURES).all()]
    for each in losses:
        if (each.context.source.basis or each.context.reinsurance or "gross") != "gross":
            raise each.context.bad_input(StructureCode.TREATIES_NEED_GROSS())
    held = [(each, each.ledger) for each in losses if each.ledger]
    named = {name for treaty in data.treaties for name in (*(treaty.covers or (LOSS,)), *treaty.pro_rata)}
    if any(treaty.quota_share and not treaty.covers for treaty in data.treaties):
        named |= set(map(_component, losses))
    for each in losses:
        if _component(each) in named and not each.ledger:
            raise each.context.bad_input(StructureCode.TREATIES_NEED_CLAIMS(component=_component(each)))
    if lacking := sorted(named - set(map(_component, losses))):
        known = sorted(set(map(_component, losses)))
        raise bad_input(StructureCode.COMPONENT_NOT_IN_DATA(component="A treaty", member=lacking[0], known=known))
    held = [(each, ledger) for each, ledger in held if _component(each) in named]
    for each, ledger in held:
        usable = {measure for measures in _LEVELS.values() for measure in measures}
        own = set(ledger.losses) - {"case"} if _measure(ledger, "r") else set(ledger.losses)
        if not own <= usable or each.context.source.claims.limit or ledger.snapshots != held[0][1].snapshots:
            raise each.context.bad_input(StructureCode.TREATIES_NEED_PAID_AND_CASE())
    return held


def _joined(ledgers: Sequence[Ledger]) -> str:
    """A query for each occurrence's balances, as p0, r0, p1 and so on. Where nothing is reserved, reported is paid."""
    branches, names = [], [f"{level}{number}" for number in range(len(ledgers)) for level in _LEVELS]
    for number, ledger in enumerate(ledgers):
        paid = _measure(ledger, "p")
        held = {"p": paid, "r": _measure(ledger, "r") or paid}
        own = ", ".join(
            f'"{measure}" AS {level}{number}' if measure else f"0 AS {level}{number}" for level, measure in held.items()
        )
        branches.append(
            f"SELECT {_KEYS}, {own} FROM (SELECT {_KEYS}, {ledger.amounts('occurrence')} FROM {ledger.name})"
        )
    sums = ", ".join(f"coalesce(sum({name}), 0) AS {name}" for name in names)
    rows = f"SELECT {_KEYS}, {sums} FROM ({' UNION ALL BY NAME '.join(branches)}) GROUP BY ALL"
    balances = names if ledgers[0].snapshots else [f"sum({name}) {over('occurrence')} AS {name}" for name in names]
    return f"SELECT {_KEYS}, {', '.join(balances)} FROM ({rows})"


def _retained(query: str, treaty: Treaty, components: Sequence[str], signs: Sequence[int], applies: str) -> str:
    """`query` has what is retained so far, as kp0, kr0 and so on. `signs` make each amount a cost."""
    covers = treaty.covers or (components if treaty.quota_share else (LOSS,))
    replaced = []
    for level in _LEVELS:
        share = repr(treaty.quota_share)
        if treaty.retention is not None:
            terms = [
                f"({sign}) * k{level}{number}" for number, sign in enumerate(signs) if components[number] in covers
            ]
            subject, top = f"({' + '.join(terms)})", repr(treaty.limit) if treaty.limit else "NULL"
            layer = f"least(greatest({subject} - {treaty.retention!r}, 0), {top})"
            share = f"coalesce({treaty.placed!r} * {layer} / nullif({subject}, 0), 0)"
        for number in (number for number, name in enumerate(components) if name in (*covers, *treaty.pro_rata)):
            column = f"k{level}{number}"
            replaced.append(f"{column} * (1 - CASE WHEN {applies} THEN {share} ELSE 0 END) AS {column}")
    return f"SELECT * REPLACE ({', '.join(replaced)}) FROM ({query})"


def _sign(extract: Extract, ledger: Ledger, data: Data) -> int:
    """A recovery lowers the cost, whichever sign the data give it."""
    name = _component(extract)
    if not any(each[name].recovery for each in (STANDARD_COMPONENTS, data.components) if name in each):
        return 1
    return 1 if first_row(ledger.connection, f'SELECT sum("{ledger.size}") < 0 FROM {ledger.name}')[0] else -1


def ceded_extracts(extracts: Sequence[Extract], data: Data) -> Iterator[Extract]:
    """A ceded extract for each gross one that a treaty takes."""
    held = _subject_ledgers(extracts, data)
    ledgers, components = [ledger for _, ledger in held], [_component(each) for each, _ in held]
    signs, labels = [_sign(*each, data) for each in held], SourceTable(ledgers[0].connection, "", "", ())
    names = [f"{level}{number}" for number in range(len(held)) for level in _LEVELS]
    query = f"SELECT *, {', '.join(f'{name}::DOUBLE AS k{name}' for name in names)} FROM ({_joined(ledgers)})"
    segments = {_whole(name) for each, _ in held for name in each.cells["segment"].unique()}
    for treaty in data.treaties:
        if unknown := [name for name in treaty.segments if name not in segments]:
            raise bad_input(StructureCode.TREATY_SEGMENT_UNKNOWN(segment=unknown[0], known=sorted(segments)))
        applies = f"origin >= {treaty.months.start} AND origin < {treaty.months.stop}"
        if treaty.segments:
            applies += f" AND {labels.is_one_of(WHOLE_SEGMENT, treaty.segments)}"
        query = _retained(query, treaty, components, signs, applies)
    table = ledgers[0].stored(query)
    for number, (gross, ledger) in enumerate(held):
        own = {measure: f"{level}{number}" for level in _LEVELS if (measure := _measure(ledger, level))}
        amounts = ", ".join(f'({name} - k{name})::{MONEY} AS "{measure}"' for measure, name in own.items())
        ceded = replace(ledger, name=ledger.stored(f"SELECT {_KEYS}, {amounts} FROM {table}"), measures=tuple(own))
        source = gross.context.source.model_copy(update={"basis": "ceded"})
        yield ledger_extract(ceded, gross, replace(gross.context, source=source, listing=None))
    _report_unreinsured(held[0][0], data.treaties)


def _whole(segment: str) -> str:
    return next((segment.removesuffix(end) for end in SEPARATED_SUFFIXES if segment.endswith(end)), segment)


def _applies(treaty: Treaty, segments: "pd.Series[str]", months: "pd.Series[float]") -> "pd.Series[bool]":
    covered = months.between(treaty.months.start, treaty.months.stop - 1)
    return covered & segments.map(_whole).isin(treaty.segments) if treaty.segments else covered


def _report_unreinsured(gross: Extract, treaties: Sequence[Treaty]) -> None:
    """A list that is not brought up to date would leave the newest year with no reinsurance, unseen."""
    rows = gross.cells[["segment", "origin"]].drop_duplicates()
    covered = pd.concat([_applies(each, rows["segment"], rows["origin"]) for each in treaties], axis=1).any(axis=1)
    gross.context.note(StructureCode.TREATIES_APPLIED(count=len(treaties)))
    for segment, own in rows[~covered].groupby("segment"):
        years = sorted({int(month) // 12 for month in own["origin"]})
        reinsured = covered[rows["segment"] == segment].any()
        say = gross.context.log.alert if reinsured else gross.context.log.note
        say(StructureCode.NO_TREATY_FOR_YEARS(years=years), segment=str(segment))


def with_ceded_premium(cells: pd.DataFrame, treaties: Sequence[Treaty], log: FindingLog) -> pd.DataFrame:
    """The treaties' rates serve where the data give gross premium alone."""
    premium = cells[cells["measure"] == "premium"]
    if set(premium["basis"].unique()) != {"gross"}:
        return cells
    rates: Mapping[int, float | None] = {number: each.ceded_premium_share for number, each in enumerate(treaties)}
    if None in rates.values():
        log.alert(StructureCode.NO_CEDED_PREMIUM())
        return cells
    retained = np.zeros(len(premium))
    # A treaty may begin within an origin, so each of its months counts for its share.
    for month in range(int(premium["origin_months"].max())):
        kept = (month < premium["origin_months"]) / premium["origin_months"]
        for number, treaty in enumerate(treaties):
            kept *= 1 - (rates[number] or 0) * _applies(treaty, premium["segment"], premium["origin"] + month)
        retained += kept.to_numpy()
    ceded = premium.assign(basis="ceded", amount=premium["amount"] * (1 - retained))
    return pd.concat([cells, ceded], ignore_index=True)
