"""What a close has to say of its data, its settings and its results."""

from reserving_core.messages import Code


class CloseCode(Code):
    # Errors: the study and the new data
    NO_STUDY_TO_ROLL = (
        "there is no locked study{when}. Run `reserve study`, and then `reserve runs lock latest`; or name a run with "
        "--against."
    )
    BEFORE_CLOSE = " before {valuation}"
    CLOSE_NEEDS_STUDY_RUN = "this is a {kind} run, and a close rolls a study forward."
    SEGMENTS_DROPPED = "the new data have no {segments}, which the study has."
    SEGMENTS_NOT_STUDIED = "the study has no pattern for {segments}. Omit it from this close, or run a new study."
    SEGMENTS_AT_CLOSE = "They have {segments}."
    CLOSE_NEEDS_LATER_DATA = "the data end at {valuation}, and the study is at {study}. A close needs later data."
    STALE_LEDGER = (
        "no booked reserves are dated {valuation}. Bring them up to date, or give close.data without them to hold the "
        "opening loss ratios."
    )
    STALE_LOSSES = "no losses are dated after {opened}, where this close opens. Bring the data up to date."
    NO_DETAIL = "drilling down needs a long table, or claim data, as the main source."

    # Errors: the roll-forward
    CLOSE_NEEDS_PATTERN = "a close needs paid data, and a paid or reported pattern in the study"
    NO_CLOSING_AMOUNT = "the data have no {measure} amount at {valuation} for {origins}"
    ORIGINS_DROPPED = "the new data have no {origins}, which the last run had"
    FULL_PREMIUM_NEEDED = "policy periods go on earning after they end, so set full_premium for {origins}"
    NO_PERCENTILE_TO_BOOK = "the study has no distribution of a positive reserve, from which to take a percentile"
    BOOKED_RESERVE_MISSING = "the booked reserve is missing for {origins}"
    NOT_PROPOSED = "this close makes no proposal {proposal} for those origins. Correct or remove it."
    TWO_ADJUSTMENTS = "two adjustments are accepted for {origin}, and each sets its whole IBNR. Keep one."
    RATIO_NOT_BOOKABLE = (
        "a loss_ratio can be accepted only for an adjustment, on an origin with premium, unlike {origin}"
    )

    # Warnings
    CARRIED_NOT_BY_ORIGIN = "A carried total cannot be booked by origin, so the opening loss ratios are held."
    LAST_AMOUNT_STANDS = "There is no new amount for {origins}, so the last one stands."
    STRAIGHT_LINE_EMERGENCE = (
        "The study has no {measure} factor to ultimate before {age} months, so up to that age the share emerged is a "
        "straight line from nothing."
    )
    OPENS_OFF_LEDGER = (
        "The study has no booked reserves, so the period opens at its selected ultimates, and their difference from "
        "the ledger falls in the result. To avoid that, give the study its carried reserves."
    )
    OPENS_OFF_CARRIED = (
        "The period opens at the study's selected unpaid of {unpaid:,.0f}, not at the {carried:,.0f} carried, and the "
        "journal does not post the difference. To open at the ledger, give carried reserves by origin."
    )
    COMMISSION_LEFT_OUT = (
        "The result leaves out commission for {origins}, which is not known at both ends of the period."
    )
    RATIO_FROM_STUDY = "No expected_loss_ratio is set for {origins}, so it is the study's last, {ratio:.1%}."
    QUARTILES_MISS_SELECTION = (
        "The study's selection lies outside the middle half of its outcomes, so that is no range for the close. "
        "Set range."
    )
    ACCEPTANCE_MISSED = "What is accepted at {valuation} is not booked, since no close is recorded at that date."

    # Key findings
    NO_CURRENT_ORIGIN = "The data have no origin that runs to the close, so no new losses are booked."
    NEW_ORIGIN_BORROWS_RATIO = "A new origin has no expected_loss_ratio, so it takes the study's last."
    GAP_NOT_POSTED = (
        "The first close opened at the study's selected unpaid, and no journal has posted its difference from carried, "
        "{gap}."
    )
    ADVERSE_EMERGENCE = "{measure:Words} losses in the period were {excess} above expected."
    EMERGENCE_ABSORBED = (
        "Losses emerged {excess} above expected. The indication holds the ultimates, so that lowers indicated IBNR, "
        "and does not raise it. Consider bf or chain_ladder under select."
    )
    CLOSES_OUTSIDE_RANGE = "Closing unpaid is {side} the range."
    CLOSES_OUTSIDE_QUARTILES = "Closing unpaid is {side} the middle half of the modelled outcomes."
    HISTORY_RESTATED = "History has been restated since the study, in {count:#cell}."
    OPEN_PROPOSAL = "{cause} The proposal '{kind}' would change IBNR by {amount}."
    OPEN_FLAG = "{cause} The flag '{kind}' is for {amount}."
    ONE_MORE_PROPOSAL = "1 more is listed under Proposals."
    MORE_PROPOSALS = "{count} more are listed under Proposals."
