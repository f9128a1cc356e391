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
    STALE_LOSSES = (
        "no losses are dated after {opened}, where this close opens. Bring the data files up to date, or name the new "
        "extract under close.data."
    )
    NO_DETAIL = "close.detail needs a long table, or claim data, as the main source. Give one, or remove close.detail."

    # Errors: the roll-forward
    CLOSE_NEEDS_PATTERN = "a close needs paid amounts in the data, and a paid or reported pattern in the study"
    NO_CLOSING_AMOUNT = (
        "the data have no {measure} amount at {valuation} for {origins}. Add it, or close at a date that the data have"
    )
    ORIGINS_DROPPED = "the new data have no {origins}, which the last run had"
    FULL_PREMIUM_NEEDED = "policy periods go on earning after they end, so set full_premium for {origins}"
    NO_PERCENTILE_TO_BOOK = (
        "percentile is set, but the study has no distribution of a positive reserve from which to take it"
    )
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
    CARRIED_NOT_BY_ORIGIN = (
        "The data give the carried reserve only in total, and not by origin. The close therefore books each origin "
        "at its opening loss ratio."
    )
    LAST_AMOUNT_STANDS = "The data have no new amounts for {origins}, so the last known amounts are used."
    STRAIGHT_LINE_EMERGENCE = (
        "The study has no {measure} factor to ultimate before {age} months, so losses are assumed to emerge evenly "
        "up to that age."
    )
    EXTRAPOLATED_EMERGENCE = (
        "The study has no {measure} factor to ultimate before {age} months, so up to that age the share emerged is "
        "extrapolated from later ages."
    )
    PATTERN_OF_BASE = (
        "The study has no {measure} pattern here, so the close uses the pattern of {base}.[[ To give it its own, "
        "pick its missing factors in the next study.]]"
    )
    OPENS_OFF_LEDGER = (
        "The study has no booked reserves, so the period opens at its selected ultimates. Any difference between "
        "those and the ledger is included in this period's result.[[ To avoid that, give the study its carried "
        "reserves.]]"
    )
    OPENS_OFF_CARRIED = (
        "The period opens at the study's estimate of unpaid claims, {unpaid}, and not at the {carried} that was "
        "carried. The journal entry does not post the difference.[[ To open at the ledger, give carried reserves by "
        "origin.]]"
    )
    STUDY_CARRIED_IN_PART = (
        "The study has carried reserves for only some of this segment's components and bases, so the period opens at "
        "the study's estimate for all of them."
    )
    NOTHING_NEW_IN_PART = (
        "The data have no {amounts} amounts dated after {opened}, so they may be out of date.[[ Check their source.]]"
    )
    NO_DETAIL_FOR_PART = "The main data file does not hold all of this movement, so it is not broken down by item."
    ADJUSTED_ON_ONE_BASIS = (
        "An adjustment for {origins} is booked on this basis but not on the {other} basis, so the whole of it "
        "changes the {derived} reserve.[[ If it should not, accept one under bases.{other} too.]]"
    )
    EXCEPTIONAL_ON_ONE_BASIS = (
        "An exceptional loss for {origins} is identified on this basis but not on the {other} basis, where it is "
        "treated as an ordinary loss.[[ List its share under bases.{other}, even if that is zero.]]"
    )
    PREMIUM_STANDS_STILL = (
        "The data show no premium earned in the period for {origins}, which had not yet ended, so the premium may "
        "have been misread.[[ If the data give each period's own premium, set accumulation.premium to incremental.]]"
    )
    PREMIUM_LEAPS = (
        "Premium for {origin} is running at {times:.1f} times that of the origin before, so it may have been "
        "misread.[[ If the data give each period's own premium, set accumulation.premium to incremental and run the "
        "study again. If they give the whole origin's, set part_period_premium to full.]]"
    )
    COMMISSION_LEFT_OUT = (
        "The result leaves out commission for {origins}, because it is not known at both the start and the end of "
        "the period."
    )
    RATIO_FROM_STUDY = (
        "No expected loss ratio is given for {origins}, so the close uses that of the study's latest origin, "
        "{ratio:.1%}.[[ To use another, set expected_loss_ratio.]]"
    )
    QUARTILES_MISS_SELECTION = (
        "No range is shown, because none is given and the study's estimate lies outside the 25th to 75th percentiles "
        "of its outcomes.[[ Set range to give one.]]"
    )
    ACCEPTANCE_MISSED = (
        "The proposals accepted at {valuation} are not booked, because no close was recorded at that date."
    )

    # Key findings
    NO_CURRENT_ORIGIN = (
        "The data have no origin period that reaches the closing date, so no losses are booked for new business."
    )
    NEW_ORIGIN_BORROWS_RATIO = (
        "No expected loss ratio is given for the new origin period, so that of the study's latest origin is used.[[ "
        "To use another, set expected_loss_ratio.]]"
    )
    NO_RATIO_TO_REBOOK = (
        "The new origin period has no expected loss ratio, and the study had none to lend it, so no losses are "
        "provided for on its premium.[[ Set expected_loss_ratio.]]"
    )
    GAP_NOT_POSTED = (
        "The first close opened at the study's estimate of unpaid claims, which was {size} {side} the carried reserve. "
        "No journal entry has posted the difference."
    )
    ADVERSE_EMERGENCE = "{measure:Words} losses in the period were {excess} higher than expected."
    EMERGENCE_ABSORBED = (
        "Losses were {excess} higher than expected. The selected method holds the ultimates fixed, so this bad news "
        "lowers the indicated IBNR and makes the booked reserve look stronger.[[ To let it raise the ultimates, set "
        "default_method to run_off, and select no method that holds the ultimate.]]"
    )
    LOSSES_WITHOUT_EXPECTATION = (
        "{measure:Words} losses of {amount} on {origins} are left out of actual against expected, because there is "
        "no premium or no expected loss ratio from which to form an expectation.[[ Give the premium, or set "
        "expected_loss_ratio.]]"
    )
    CLOSES_OUTSIDE_RANGE = "The closing reserve is {gap} {side} the actuary's range."
    CLOSES_OUTSIDE_QUARTILES = "The closing reserve is {gap} {side} the middle half of the modelled outcomes."
    HISTORY_RESTATED = (
        "The new data restate {count:#past amount} that the study used. The changes are included in this period's "
        "movement."
    )
    OPEN_PROPOSAL = (
        "{cause} The proposed adjustment, which is not booked, would {direction} IBNR by {size}.[[ To book it, "
        "accept '{kind}'.]]"
    )
    OPEN_FLAG = "{cause} The amount is {amount}.[[ To record a reason, accept the flag '{kind}'.]]"
    OPEN_RELEASE = "{cause} Those deficiencies come to {amount}.[[ To book them, accept 'indicated' for them too.]]"
    ONE_MORE_PROPOSAL = "One more proposal is listed in the report."
    MORE_PROPOSALS = "{count} more proposals are listed in the report."
    SMALL_PROPOSALS = (
        "Another {count} proposals, each under {material}, are summarised by kind in the report.[[ To list more of "
        "them, lower close.material.]]"
    )
    SMALL_PROPOSALS_ADD_UP = (
        "{count} small adjustments of one kind ({title}) are not booked. Together they would {direction} IBNR by "
        "{size}.[[ To book them, accept '{kind}'.]]"
    )
    CASE_WITHIN_IBNR = (
        "The close is on paid losses, so its IBNR includes case reserves of {case}, and the journal entry includes "
        "the change in them. If the ledger books case reserves separately, take that change out of the entry.[[ To "
        "close on reported losses, give the study a method on reported losses, and record and lock it again.]]"
    )

    # Notes to exhibits
    LINEAR_EARLY_PATTERN = (
        "Below the study's first age the pattern is a straight line, which overstates the expected losses.[[ To "
        "correct that, set interpolation to exposure.]]"
    )
