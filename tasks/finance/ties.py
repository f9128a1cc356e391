"""The ties among the parts of Schedule P, the note, the journal, the study and the ledger."""

from collections.abc import Iterator

import numpy as np

from reserving_core.arrays import Array
from schemas.findings import FindingLog
from tasks.config.study_file import StudyFile
from tasks.document.formats import sentence
from tasks.finance.filing import ADJUSTING, COMBINED, PageKey, check_name
from tasks.finance.journal import RESERVES
from tasks.finance.note import roll_forward
from tasks.finance.part_one import PAID_PAIRS, UNPAID_PAIRS
from tasks.finance.result import FinanceResult, Tie
from tasks.finance.years import PRIOR
from tasks.ingest.review_codes import ReviewCode


def _worst(key: str, title: str, pairs: dict[PageKey, tuple[Array, Array]], result: FinanceResult) -> Tie:
    """The cell that differs most, on any page. If all agree, the totals of the first page that has any."""
    tolerance, agreed = result.settings.tolerance, []
    gaps = {page: np.nan_to_num(np.abs(first - second)) for page, (first, second) in pairs.items()}
    for page in sorted(gaps, key=lambda each: -gaps[each].max()):
        if gaps[page].max() > tolerance:
            first, second = (float(each.ravel()[gaps[page].argmax()]) for each in pairs[page])
            return Tie(key, title, first, second, tolerance, page)
    for one, other in pairs.values():
        if (known := np.isfinite(one + other)).any():
            agreed.append((float(one[known].sum()), float(other[known].sum()), tolerance * known.sum()))
    return Tie(key, title, *next(iter(agreed), (np.nan, np.nan, tolerance)))


def _schedule_ties(result: FinanceResult) -> Iterator[Tie]:
    paid, bulk, case = {}, {}, {}
    for page, one in result.part_one.items():
        history = result.history(page)
        paid[page] = np.append(history.payments[0, -1], history.paid[1:, -1]), one.net(*PAID_PAIRS[:2])
        bulk[page] = history.ibnr[:, -1], one.net(UNPAID_PAIRS[1], UNPAID_PAIRS[3])
        case[page] = history.unpaid[:, -1] - history.ibnr[:, -1], one.net(UNPAID_PAIRS[0], UNPAID_PAIRS[2])
    yield _worst("part_3_to_part_1", "Part 3, against Part 1's net paid losses and DCC", paid, result)
    yield _worst("part_4_to_part_1", "Part 4, against Part 1's net bulk and IBNR", bulk, result)
    yield _worst("part_2_to_part_1", "Part 2 less Parts 3 and 4, against Part 1's net case reserves", case, result)
    unpaid = float(result.part_one[result.filing.whole].columns["24"].sum())
    booked = float(result.booking.loc[result.booking["basis"] == result.basis, "unpaid"].sum(skipna=False))
    yield Tie("part_1_to_booking", "Part 1's net unpaid, against the booked reserve", unpaid, booked, _rounding(result))


def _rounding(result: FinanceResult) -> float:
    return max(result.settings.tolerance, float(10.0**-result.settings.decimals))


def _history_ties(result: FinanceResult) -> Iterator[Tie]:
    filing, tolerance = result.filing, result.settings.tolerance
    sums = {
        page: (result.history(page).merged, np.sum([result.history(each).merged for each in parts], axis=0))
        for page in filing.pages
        if (parts := filing.parts_of(page))
    }
    if sums:
        latest = {page: (one[0, :, -1], other[0, :, -1]) for page, (one, other) in sums.items()}
        title = "Each summary and combined page of Schedule P, against the sum of its pages"
        found = _worst("pages_add", title, sums, result)
        yield found if found.page else _worst("pages_add", title, latest, result)
    restated = {page: each for page in filing.pages if (each := result.history(page).restated)}
    if restated and {"filed", "carried_forward", "earlier"} & set(result.inputs.tables):
        page = max(restated, key=lambda each: abs(restated[each][0] - restated[each][1]))
        scale = result.settings.history.scale if result.settings.history else 1.0
        title = "Past payments as they were filed or booked, against today's data"
        # A filed amount is rounded to its own unit, and a total adds such amounts.
        yield Tie("past_paid", title, *restated[page], max(tolerance, scale * len(filing.pages) * (scale > 1)), page)
    roll = roll_forward(result.history(filing.whole))
    rolled = (
        roll["opening"] + roll["incurred_current"] + roll["incurred_prior"] - roll["paid_current"] - roll["paid_prior"]
    )
    yield Tie(
        "roll_forward",
        "The roll-forward, against the booked unpaid losses and DCC",
        rolled,
        result.total("unpaid", ulae=False),
        tolerance,
    )


def _booking_ties(result: FinanceResult) -> Iterator[Tie]:
    rows, journal, run, tolerance = result.rows, result.journal, result.inputs.reported, result.settings.tolerance
    own = rows[(rows["origin"] != PRIOR) & rows["component"].isin(list(result.structure.components))]
    # A close's own ultimate is booked. Once `booked` replaces that, what it indicated is left to tie to.
    indicated = run.is_close and bool(result.settings.booked)
    measure = "incurred" if run.is_close and not indicated else "ultimate"
    for basis in result.structure.bases:
        found = float(own.loc[own["basis"] == basis, measure].sum())
        selection = run.position.selection(basis)
        recorded = float(selection["ultimate"].sum())
        if indicated:
            recorded -= float((selection["ibnr"] - selection["indicated_ibnr"]).sum())
        title = f"The {basis} ultimate after allocation, against that of the {run.position.manifest.kind}"
        yield Tie(f"{basis}_to_run", title, found, recorded, tolerance)
    yield Tie(
        "journal_balances",
        "The journal's debits, against its credits",
        journal["debit"].sum(),
        journal["credit"].sum(),
        0.0,
    )
    for basis in result.structure.bases[:2]:
        lines, opening = journal[journal["basis"] == basis], result.opening
        accounts = [
            result.accounts.for_rise(c, basis, margin=r == "margin")
            for c, r in zip(lines["component"], lines["reserve"], strict=True)
        ]
        is_reserve = lines["account"].to_numpy() == np.array(
            [each[basis != "ceded"] for each in accounts], dtype=object
        )
        posted = float((lines["credit"] - lines["debit"])[is_reserve].sum()) * (-1 if basis == "ceded" else 1)
        before = 0.0 if opening is None else float(opening.loc[opening["basis"] == basis, RESERVES].to_numpy().sum())
        booked = rows[rows["basis"] == basis]
        held = float((booked["incurred"] - booked["reported"].fillna(booked["paid"])).sum())
        title = f"Opening {basis} IBNR and margin plus the journal, against what is booked"
        yield Tie(f"{basis}_journal", title, before + posted, held, _rounding(result))
    for basis in result.ifrs if result.flows else ():
        assert result.flows is not None
        paid = float(result.flows.by_quarter(basis).sum())
        yield Tie(
            f"{basis}_cash_flows",
            f"The {basis} cash flows, against the estimate",
            paid,
            result.ifrs[basis].estimate,
            tolerance,
        )


def _ledger_ties(file: StudyFile, result: FinanceResult) -> Iterator[Tie]:
    """The study's data met their own control totals when it was run, and its findings say so."""
    log, filing, rows = FindingLog(), result.filing, result.rows
    for place, each in enumerate(result.settings.ledger):
        wanted = {"basis": each.basis or result.basis, "entity": each.entity, "line": each.line}
        known = {"basis": result.structure.bases, "entity": [*filing.entities, COMBINED], "line": filing.line_names}
        own = rows[rows["kind"] != ADJUSTING]
        if each.measure in ("paid", "reported", "premium"):
            own = own[own["origin"] != PRIOR]
        for key, name in wanted.items():
            if name and check_name(file, log, key, name, known[key], "ledger", place, key) and name != COMBINED:
                own = own[own[key] == name]
        about = ", ".join(filter(None, (each.measure.replace("ibnr", "IBNR"), *wanted.values())))
        title = f"{sentence(about)[:-1]}, against {each.source or 'the ledger'}"
        yield Tie(
            f"ledger_{place + 1}",
            title,
            float(own[each.measure].sum(skipna=False)),
            each.amount,
            result.settings.tolerance,
        )
    log.stop_on_errors()
    met = [each for each in result.inputs.book().findings if each.code is ReviewCode.CONTROL_TOTAL_MET]
    for place, finding in enumerate(met, 1):
        figures = finding.figures
        title = ": ".join(filter(None, (finding.segment, f"The data, against {figures['total']['message']}")))
        yield Tie(f"control_total_{place}", title, figures["found"], figures["amount"], figures["tolerance"])


def find_ties(file: StudyFile, result: FinanceResult) -> tuple[Tie, ...]:
    schedule = _schedule_ties(result) if result.has_schedule_p else ()
    return (*schedule, *_history_ties(result), *_booking_ties(result), *_ledger_ties(file, result))
