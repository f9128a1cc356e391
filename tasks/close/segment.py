"""The roll-forward step: one part's indications and emergence, beside what it has booked."""

from datetime import date

import numpy as np
import pandas as pd

from reserving_core.calendar import month_number
from reserving_core.closing.ledger import Position, rebooked_ibnr
from reserving_core.closing.proposals import ProposalInputs
from reserving_core.closing.roll_forward import choose, roll_forward, run_off_ibnr
from reserving_core.refusal import NotApplicable
from tasks.close.codes import CloseCode
from tasks.close.ledger import PartLedger
from tasks.close.positions import amounts_at
from tasks.close.result import SegmentClose
from tasks.close.roll_forward import RollForward


def roll_segment(roll: RollForward, year_start: date) -> SegmentClose:
    books = PartLedger(roll)
    calendar, plan, opening, measure = roll.calendar, roll.plan, books.opening, roll.measure
    reported, shares = roll.latest(measure), roll.share(measure, calendar.valuation)
    study_date, (large_now, large_items) = roll.inputs.study.manifest.valuation, roll.large_items()
    exceptional = roll.named_exceptional(study_date) + large_items
    # An exceptional loss is added to the estimate, and is not developed.
    full, ratio = roll.full_premium, roll.expected_ratio
    candidates = roll_forward(
        reported - exceptional, shares, roll.earned_share, full_premium=full, expected_ratio=ratio, best=roll.best
    )
    studied, since_study = roll.stored(roll.selection, measure, 0.0), roll.step(measure, study_date)
    candidates["run_off"] = run_off_ibnr(
        roll.prior, studied, earned_share=roll.earned_share, emerged=shares, step=since_study
    )
    opened, since = roll.inputs.opened, max(year_start, study_date)
    emerged, selected = {}, roll.stored(roll.selection, "ultimate", 0.0)
    for each in roll.measures:
        before = opening.paid if each == "paid" else opening.reported
        emerged["period", each] = roll.emerged(each, opened, before, opening.ultimate - before)
        if since < opened:
            start = amounts_at(roll.experience, each, since, stale=True)
            emerged["year", each] = roll.emerged(each, since, start, selected - start)
    one_off = roll.named_exceptional(opened) + large_now
    ordinary = reported - opening.reported - one_off
    candidates["rebook"] = rebooked_ibnr(opening.ibnr, ratio, roll.premium - opening.premium, ordinary)
    chosen, ibnr = choose(candidates, plan.select, calendar, plan.default_method)
    paid = roll.latest("paid")
    unpaid = ibnr + reported - paid
    if plan.percentile and np.isnan(roll.outcome_share(plan.percentile)):
        raise NotApplicable(CloseCode.NO_PERCENTILE_TO_BOOK())
    load = roll.outcome_share(plan.percentile) - 1 if plan.percentile else 0.0
    margin, ledger = unpaid * load, books.ledger_ultimate()
    in_ledger = not np.isnan(ledger).all()
    if in_ledger and (missing := roll.origins(np.isnan(ledger))):
        raise NotApplicable(CloseCode.BOOKED_RESERVE_MISSING(origins=missing))
    ultimate = ledger if in_ledger else books.held_ultimate(reported + ibnr + margin)
    period = ProposalInputs(
        origins=calendar.origins,
        ages=calendar.ages_at_valuation.astype(float),
        opening=opening,
        booked=Position(roll.premium, paid, reported, ultimate - reported, books.commission[1]),
        indicated=ibnr + margin,
        expected_ratio=ratio,
        exceptional=one_off,
        earning=(roll.earned_share < 1) | (calendar.ages_at_valuation <= calendar.origin_months),
        emerged=emerged["period", measure],
        nature=roll.nature,
    )
    starts = {"period": opened, "year": since}
    return SegmentClose(
        name=roll.name,
        title=roll.title,
        part=roll.part,
        holds_premium=roll.holds_premium,
        plan=plan,
        calendar=calendar,
        measure=measure,
        period=period,
        shares=shares,
        full_premium=full,
        candidates=candidates,
        chosen=chosen,
        margin=margin,
        large_items=large_items,
        since=starts,
        emerged=emerged,
        current=calendar.starts + calendar.origin_months > month_number(year_start) + 1,
        in_ledger=in_ledger,
        borrows_ratio=roll.borrows_ratio,
        central=float(unpaid.sum()),
        earned_share=roll.earned_share,
        best=roll.best,
        studied=studied,
        since_study=since_study,
        exceptional=exceptional,
        steps={(span, each): roll.step(each, starts[span]) for span, each in emerged},
        ends=roll.range_ends(),
        load=load,
        booked_as_indicated=np.isnan(ledger) & np.isnan(books.held_ultimate(np.full_like(ibnr, np.nan))),
        patterns=pd.concat(map(roll.pattern, roll.measures)),
        base=roll.base.name if roll.base else "",
        ratio_to_base=roll.ratio_to_base,
    )
