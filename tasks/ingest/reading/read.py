"""The read step: every source of a study, as one long table."""

import glob
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from reserving_core.calendar import OriginBasis, month_number
from reserving_core.experience import ORIGIN_MEASURES
from reserving_core.structure import LOSS
from reserving_core.triangle import COUNT_MEASURES
from schemas.data import Data
from schemas.findings import Finding, FindingLog
from tasks.ingest.codes import DataCode
from tasks.ingest.duck import connect
from tasks.ingest.file_codes import FileCode
from tasks.ingest.reading.cleaning import check_accumulation, drop_padding
from tasks.ingest.reading.context import AMBIGUOUS_INCURRED, UNNAMED, VOLUMES, Listing, TableContext
from tasks.ingest.reading.extracts import Extract
from tasks.ingest.reading.headers import reinsurance_of
from tasks.ingest.reading.numbered import date_numbered
from tasks.ingest.reading.sources import read_source


@dataclass(frozen=True)
class Reading:
    """`cells` follows `schemas.cells`, but is not yet validated, and `findings` may hold errors.

    `settled` has the main source's settings as they were worked out.
    """

    cells: pd.DataFrame
    data: Data
    valuation: date | None
    origin_basis: OriginBasis
    claim_level: bool
    settled: dict[str, Any]
    findings: tuple[Finding, ...]
    listings: tuple[Listing, ...] = ()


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
    duplicates, which takes a second scan.
    """
    log, extracts = FindingLog(), list[Extract]()
    with connect() as connection:
        # DuckDB cannot tell a CSV file's length, and would hash its rows in place of the small tables of labels.
        connection.execute("SET disabled_optimizers = 'build_side_probe_side,join_order'")
        for source in (data, *data.also):
            with log.collecting():
                context = TableContext(data, source, valuation, place="", log=log, thorough=thorough)
                extracts += read_source(connection, folder, context, frame if source is data else None)
    if not any(len(each.cells) for each in extracts):
        log.stop_on_errors()
        log.error(FileCode.NO_ROWS_WITH_AMOUNTS(), extracts[0].context.place if extracts else "")
        log.stop_on_errors()
    date_numbered([(each.cells, each.context) for each in extracts])
    cells = _clean(extracts, unnamed)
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
        settled=_agreed([each for each in contexts if each.source is data], cells),
        findings=tuple(log.findings),
        listings=tuple(each.listing for each in contexts if each.listing),
    )


def _clean(extracts: list[Extract], unnamed: str) -> pd.DataFrame:
    everything = pd.concat([each.cells for each in extracts], ignore_index=True)
    observed = everything[~everything["measure"].isin(ORIGIN_MEASURES) & (everything["amount"] != 0)]
    measures = set(everything["measure"])
    includes_bulk = bool(measures & {"bulk", "reported"})
    names = {UNNAMED: unnamed, AMBIGUOUS_INCURRED: "incurred" if includes_bulk else "reported"}
    parts = []
    for extract in extracts:
        context, own = extract.context, set(extract.cells["measure"])
        cells = drop_padding(extract.cells, observed["valued"].max(), context)
        check_accumulation(cells, everything, context)
        if UNNAMED in own:
            context.note(DataCode.MEASURE_ASSUMED(measure=unnamed, key="measure"))
        if AMBIGUOUS_INCURRED in own:
            context.note(DataCode.INCURRED_INCLUDES_BULK() if includes_bulk else DataCode.INCURRED_READ_AS_REPORTED())
        context.listing = context.listing and context.listing.renamed(names)
        component = cells["component"].replace("", context.source.component or LOSS)
        basis = cells["basis"].replace("", context.source.basis or context.data.reinsurance or "")
        parts.append(cells.assign(measure=cells["measure"].replace(names), component=component, basis=basis))
    return pd.concat(parts, ignore_index=True)


def _check_reinsurance(cells: pd.DataFrame, log: FindingLog) -> None:
    if cells["basis"].nunique() > 1:
        return
    amounts = cells.loc[~cells["measure"].isin(COUNT_MEASURES), "column"].unique()
    bases = {reinsurance_of(name): name for name in reversed(amounts)}
    if "net" in bases and "gross" in bases:
        log.alert(DataCode.NET_READ_WITH_GROSS(net=bases["net"], gross=bases["gross"]))


def _agreed(contexts: list[TableContext], cells: pd.DataFrame) -> dict[str, Any]:
    """The settings on which all of a source's tables agree."""
    first = contexts[0].settled if contexts else {}
    agreed = {key: value for key, value in first.items() if all(c.settled.get(key) == value for c in contexts)}
    measures = set(cells["measure"]) - set(ORIGIN_MEASURES)
    unnamed = agreed.get("layout") == "wide" or "amount" in agreed.get("columns", {})
    if unnamed and len(contexts) == len(measures) == 1:
        agreed["measure"] = measures.pop()
    if "columns" in agreed:
        meant = {AMBIGUOUS_INCURRED: "incurred" if "incurred" in measures else "reported"}
        agreed["columns"] = {meant.get(role, role): name for role, name in agreed["columns"].items()}
    return agreed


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
