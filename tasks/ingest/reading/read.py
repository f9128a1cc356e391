"""The read step: every source of a study, as one long table."""

import glob
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from reserving_core.calendar import OriginBasis, month_number
from reserving_core.experience import ORIGIN_MEASURES, VOLUMES
from reserving_core.triangle import COUNT_MEASURES
from schemas.data import Data
from schemas.findings import Finding, FindingLog
from tasks.ingest.codes import DataCode
from tasks.ingest.duck import connect
from tasks.ingest.file_codes import FileCode
from tasks.ingest.reading.accumulation import RESERVES
from tasks.ingest.reading.cessions import ceded_extracts, with_ceded_premium
from tasks.ingest.reading.cleaning import Surroundings, drop_padding, last_valuation, with_kinds
from tasks.ingest.reading.context import AMBIGUOUS_INCURRED, AMOUNT_OR_COUNT, UNNAMED, Listing, TableContext
from tasks.ingest.reading.extract import Extract
from tasks.ingest.reading.headers import reinsurance_of
from tasks.ingest.reading.numbered import date_numbered
from tasks.ingest.reading.sources import read_source


@dataclass(frozen=True)
class Reading:
    """`cells` follows `schemas.cells`, but is not yet validated, and `findings` may hold errors.

    `settled` has the main source's settings as they were worked out, and the others' under `also`. `by_cell` has
    that of each `Extract` of claims, with its component and basis.
    """

    cells: pd.DataFrame
    data: Data
    valuation: date | None
    origin_basis: OriginBasis
    claim_level: bool
    settled: dict[str, Any]
    findings: tuple[Finding, ...]
    listings: tuple[Listing, ...] = ()
    by_cell: tuple[tuple[tuple[str, str], pd.DataFrame], ...] = ()


def read_data(
    data: Data,
    folder: Path,
    valuation: date | None = None,
    *,
    frame: pd.DataFrame | None = None,
    unnamed: str = "paid",
    thorough: bool = True,
) -> Reading:
    """Read the sources, whose paths are relative to `folder`. `frame` stands in for the main one.

    Amounts that nothing names are taken as `unnamed`. With `thorough` off, transactions are not searched for
    duplicates, which takes longer.
    """
    log, extracts = FindingLog(), list[Extract]()
    with connect() as connection:
        # DuckDB cannot tell a CSV file's length, and would hash its rows in place of the small tables of labels.
        connection.execute("SET disabled_optimizers = 'build_side_probe_side,join_order'")
        start = TableContext(data, data, valuation, place="", log=log, thorough=thorough, unnamed=unnamed)
        for number, source in enumerate((data, *data.also)):
            with log.collecting():
                context = replace(start, source=source, number=number, settled={})
                extracts += read_source(connection, folder, context, None if number else frame)
        if data.treaties:
            log.stop_on_errors()
            extracts += list(ceded_extracts(extracts, data))
    if not any(len(each.cells) for each in extracts):
        log.stop_on_errors()
        log.error(FileCode.NO_ROWS_WITH_AMOUNTS(), extracts[0].context.place if extracts else "")
        log.stop_on_errors()
    date_numbered([(each.cells, each.context) for each in extracts])
    around = _surroundings(extracts, unnamed)
    cleaned = [_clean(each, around[each.context.kind], extracts) for each in extracts]
    cells = pd.concat([each.cells for each in cleaned], ignore_index=True)
    cells = with_ceded_premium(cells, data.treaties, log) if data.treaties else cells
    settled = [
        _agreed([each for each in cleaned if each.context.number == at], around) for at in range(1 + len(data.also))
    ]
    _check_reinsurance(cells, log)
    contexts = [each.context for each in extracts]
    named = [each.header_basis for each in contexts if each.header_basis]
    origin_basis = data.origin_basis or next(iter(named), "accident")
    if len(set(named)) > 1:
        log.warn(DataCode.ORIGIN_BASES_DIFFER(origin_basis=origin_basis))
    return Reading(
        cells=cells,
        data=data,
        valuation=valuation or next((each.valuation for each in extracts if each.valuation), None),
        origin_basis=origin_basis,
        claim_level=any(each.claim_level for each in contexts),
        settled=settled[0] | ({"also": settled[1:]} if data.also else {}),
        findings=tuple(log.findings),
        listings=tuple(each.listing for each in contexts if each.listing),
        by_cell=tuple((each.context.kind, each.by_cell) for each in cleaned if each.by_cell is not None),
    )


def _surroundings(extracts: list[Extract], unnamed: str) -> dict[tuple[str, str], Surroundings]:
    """By component and basis."""
    everything, around = pd.concat([each.cells for each in extracts], ignore_index=True), {}
    latest = last_valuation(everything)
    for kind in dict.fromkeys(each.context.kind for each in extracts):
        alike = [each.cells for each in extracts if each.context.kind == kind]
        own = everything if len(alike) == len(extracts) else pd.concat(alike, ignore_index=True)
        around[kind] = Surroundings.of(own, latest, unnamed, several=len(alike) > 1)
    return around


def _clean(extract: Extract, around: Surroundings, extracts: list[Extract]) -> Extract:
    context, own, names = extract.context, set(extract.cells["measure"].unique()), dict(around.names)
    beside = [each.cells for each in extracts if each.context.number == context.number]
    alone = sum(not each["measure"].isin(ORIGIN_MEASURES).all() for each in beside) == 1
    cells = drop_padding(with_kinds(extract.cells, around, context, alone=alone), around.latest, context)
    if UNNAMED in own:
        context.note(DataCode.MEASURE_ASSUMED(measure=names[UNNAMED], key="measure"))
    if AMBIGUOUS_INCURRED in own:
        with_bulk = names[AMBIGUOUS_INCURRED] == "incurred"
        context.note(DataCode.INCURRED_INCLUDES_BULK() if with_bulk else DataCode.INCURRED_READ_AS_REPORTED())
    if AMOUNT_OR_COUNT in own:
        money = names[AMOUNT_OR_COUNT] == "reported"
        context.note(DataCode.REPORTED_CLAIMS_ARE_MONEY() if money else DataCode.REPORTED_CLAIMS_ARE_COUNTS())
    context.listing = context.listing and context.listing.renamed(names)
    component, basis = (
        cells[key].replace("", each) for key, each in zip(("component", "basis"), context.kind, strict=True)
    )
    cells = cells.assign(measure=cells["measure"].replace(names), component=component, basis=basis)
    return replace(
        extract, cells=cells, by_cell=None if extract.by_cell is None else extract.by_cell.rename(columns=names)
    )


def _check_reinsurance(cells: pd.DataFrame, log: FindingLog) -> None:
    if cells["basis"].nunique() > 1:
        return
    amounts = cells.loc[~cells["measure"].isin(COUNT_MEASURES), "column"].unique()
    bases = {reinsurance_of(name): name for name in reversed(amounts)}
    if "net" in bases and "gross" in bases:
        log.alert(DataCode.NET_READ_WITH_GROSS(net=bases["net"], gross=bases["gross"]))


def _agreed(extracts: list[Extract], around: Mapping[tuple[str, str], Surroundings]) -> dict[str, Any]:
    """The settings on which all of a source's tables agree. The columns of a table are those of its first slice."""
    if not (contexts := [each.context for each in extracts]):
        return {}
    first, names = contexts[0].settled, around[contexts[0].kind].names
    agreed = {
        key: value for key, value in first.items() if all(c.settled.get(key) == value for c in contexts if c.lead)
    }
    measures = {measure for each in extracts for measure in each.cells["measure"].unique()} - set(ORIGIN_MEASURES)
    unnamed = agreed.get("layout") == "wide" or "amount" in agreed.get("columns", {})
    if unnamed and len(contexts) == len(measures) == 1:
        agreed["measure"] = measures.pop()
    if "columns" in agreed:
        agreed["columns"] = {names.get(role, role): name for role, name in agreed["columns"].items()}
    return agreed | _agreed_kinds(contexts, names)


def _agreed_kinds(contexts: list[TableContext], names: Mapping[str, str]) -> dict[str, Any]:
    """`incremental` where that says it all, and otherwise each measure's own kind."""
    pairs = {(names.get(measure, measure), kind): None for each in contexts for measure, kind in each.kinds.items()}
    kinds = dict(pairs.keys())
    if not kinds or len(kinds) < len(pairs):
        return {}
    reserves = {kind for measure, kind in kinds.items() if measure in RESERVES}
    others = {kind for measure, kind in kinds.items() if measure not in RESERVES} or reserves
    flow, source = others == {"incremental"}, contexts[0].source
    claims = any(each.claim_level for each in contexts)
    settled: dict[str, Any] = {} if claims or len(others) > 1 else {"incremental": flow}
    if flow and len(reserves) == 1:
        settled["case_reserves"] = "changes" if reserves == others else "balances"
    overruled = source.incremental not in (None, flow) or (claims and not flow)
    apart = len(others) > 1 or len(reserves) > 1 or (not flow and "incremental" in reserves)
    if overruled or apart or set(kinds) & set(ORIGIN_MEASURES):
        settled["accumulation"] = kinds
    return settled


def has_arrived(data: Data, folder: Path, valuation: date) -> bool:
    """Whether every file is there, and every measure reaches the valuation's month."""
    names = [name for source in (data, *data.also) for name in source.file]
    if not all((folder / name).exists() or glob.glob(name, root_dir=folder) for name in names):
        return False
    cells = read_data(data, folder, valuation, thorough=False).cells
    # Undated amounts cannot be told from stale ones, and a full period's premium is given once.
    exempt = VOLUMES if data.part_period_premium == "full" else ()
    dated = cells[cells["valued"].notna() & ~cells["measure"].isin(exempt)]
    return bool(len(dated) and (dated.groupby("measure")["valued"].max() >= month_number(valuation)).all())
