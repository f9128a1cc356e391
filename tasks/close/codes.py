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
    PARTS_DROPPED = (
        "the new data lack {parts}, which the study has. Give close.data a source for each of the study's components "
        "and bases."
    )
    PARTS_NOT_STUDIED = (
        "the new data have {parts}, for which the study has no pattern. Give close.data the components and bases that "
        "the study had, or run a new study."
    )
    BASIS_NOT_STUDIED = "the new data are {data}, and the study is {study}. Close on {study} data, or run a new study."
    COMPONENT_REDEFINED = (
        "{component} is not defined as it was in the study. Restore data.components, or run a new study."
    )
    LAST_CLOSE_OF_OTHER_PARTS = (
        "the last close has no {parts}, so this one cannot open from it. Run the closes since the study again, in "
        "order."
    )
    CASE_RESERVES_DROPPED = (
        "the study has case reserves for {parts}, and the new data have paid amounts alone, so the close would release "
        "them all. Give close.data the case or reported amounts too."
    )
    AMOUNT_ON_ONE_BASIS = (
        "{measure} is known on one basis only, so the result on the others cannot be worked out. Give it on two bases, "
        "in the study and in the new data, with zeros where none is ceded."
    )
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
    LEDGER_IN_PART = (
        "the data give booked reserves for {booked}, but not for {held}, and the two cannot be added. Give them for "
        "every component and basis, with zeros where none is carried, or give close.data without them."
    )
    LOSS_RULE_ON_RECOVERY = "{key} is for losses, and {component} is a recovery. Remove it."
    NO_DETAIL_FOR_LARGE_ITEMS = (
        "exceptional_from needs the detail of {part}, which the main file does not give. List the losses under "
        "exceptional."
    )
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
    EXTRAPOLATED_EMERGENCE = (
        "The study has no {measure} factor to ultimate before {age} months, so up to that age the share emerged is "
        "extrapolated from later ages."
    )
    PATTERN_OF_BASE = (
        "The study has no {measure} pattern for this part, so the close takes that of {base}. To give it its own, pick "
        "its missing factors in the next study."
    )
    OPENS_OFF_LEDGER = (
        "The study has no booked reserves, so the period opens at its selected ultimates, and their difference from "
        "the ledger falls in the result. To avoid that, give the study its carried reserves."
    )
    OPENS_OFF_CARRIED = (
        "The period opens at the study's selected unpaid of {unpaid:,.0f}, not at the {carried:,.0f} carried, and the "
        "journal does not post the difference. To open at the ledger, give carried reserves by origin."
    )
    STUDY_CARRIED_IN_PART = (
        "The study has carried reserves for only some of the segment's components and bases, so the period opens at "
        "its selection for all of them."
    )
    NOTHING_NEW_IN_PART = "No {amounts} amounts are dated after {opened}. Check that their source is up to date."
    NO_DETAIL_FOR_PART = "The main file does not give all of this part's movement, so it is not drilled down."
    ADJUSTED_ON_ONE_BASIS = (
        "An adjustment is accepted for {origins} on this basis and not on {other}, so all of it falls to {derived}. "
        "If it should not, accept one under bases.{other} too."
    )
    EXCEPTIONAL_ON_ONE_BASIS = (
        "An exceptional loss is listed for {origins} on this basis and not on {other}, where any share of it counts as "
        "ordinary. List that share under bases.{other}, even if it is zero."
    )
    PREMIUM_STANDS_STILL = (
        "No premium was earned in the period for {origins}, which had not ended. If the data give each period's own "
        "premium, set accumulation.premium to incremental."
    )
    PREMIUM_LEAPS = (
        "Premium for {origin} is running at {times:.1f} times that of the origin before. If the data give each "
        "period's own premium, set accumulation.premium to incremental and run the study again. If they give the whole "
        "origin's, set part_period_premium to full."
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
    NO_RATIO_TO_REBOOK = (
        "A new origin has no expected_loss_ratio, and the study had no a priori, so rebook adds no losses for its "
        "premium. Set expected_loss_ratio."
    )
    GAP_NOT_POSTED = (
        "The first close opened at the study's selected unpaid, and no journal has posted its difference from carried, "
        "{gap}."
    )
    ADVERSE_EMERGENCE = "{measure:Words} losses in the period were {excess} above expected."
    EMERGENCE_ABSORBED = (
        "Losses emerged {excess} above expected. The indication holds the ultimates, so that lowers indicated IBNR, "
        "and does not raise it. To let it through, set default_method to run_off, and select no method that "
        "holds the ultimate."
    )
    LOSSES_WITHOUT_EXPECTATION = (
        "{measure:Words} losses of {amount} on {origins} had no expectation, for want of premium or an "
        "expected_loss_ratio. They are in no difference of actual less expected."
    )
    CLOSES_OUTSIDE_RANGE = "Closing unpaid is {side} the range."
    CLOSES_OUTSIDE_QUARTILES = "Closing unpaid is {side} the middle half of the modelled outcomes."
    HISTORY_RESTATED = "History has been restated since the study, in {count:#cell}."
    OPEN_PROPOSAL = "{cause} The proposal '{kind}' would change IBNR by {amount}."
    OPEN_FLAG = "{cause} The flag '{kind}' is for {amount}."
    ONE_MORE_PROPOSAL = "1 more is listed under Proposals."
    MORE_PROPOSALS = "{count} more are listed under Proposals."
    SMALL_PROPOSALS = "Another {count}, each under {material}, are gathered by kind under Proposals."
    SMALL_PROPOSALS_ADD_UP = (
        "The {count} gathered proposals '{kind}' are each small, but together they would change IBNR by {amount}."
    )
