"""Why a close proposes an adjustment, raises a flag, or has no indication."""

from reserving_core.messages import Code


class ProposalCode(Code):
    # Refusals
    NO_INDICATED_IBNR = (
        "there is no figure for {origins}. Select another method for this segment: chain_ladder needs a pattern, and "
        "bf and a_priori need premium and an expected_loss_ratio, as run_off does for a new origin. rebook needs "
        "neither, but then expects no new losses"
    )
    ORIGIN_AND_METHOD = "{origin} ({method})"

    # Adjustments
    IBNR_DIFFERS = "Booked IBNR differs from the indicated."
    IBNR_FAR_FROM_INDICATED = "Booked IBNR is far from the indicated."
    INDICATED_UNPAID_NEGATIVE = "Booked IBNR is far from the indicated, which would leave unpaid below zero."
    PAST_LOSSES_RECHARGED = "The booked ratio is swollen by past losses, and charges them again to new premium."
    EXCEPTIONAL_LOSS = "An exceptional loss should not use up the IBNR."
    REPORTED_ABOVE_BOOKED = "Reported losses exceed the booked ultimate."
    REPORTED_ABOVE_INDICATED = "Reported losses exceed the booked ultimate, and the indicated one too."
    REPORTED_FELL = "Reported losses fell, and IBNR rose in their place."
    REPORTED_FELL_LONG_TAIL = f"{REPORTED_FELL} On a long-tailed line that may stand."
    CATASTROPHE_LOAD = "The year is immature, and its ratio holds a catastrophe load. Reserve actual events separately."

    # Flags
    EMERGENCE_OUTSIDE_BAND = "Actual less expected is outside its band."
    THIN_IBNR = "More was expected to emerge than the whole opening IBNR."
    UNUSUAL_COMMISSION = "Commission is out of proportion to earned premium."
    UNUSUAL_CASE_RISE = "Case reserves rose by an unusual amount."
    HIDDEN_LOSS = "A large loss is hidden by an opposite movement in IBNR."
    OLD_YEAR_MOVED = "An old year moved."
    RECOVERED_ABOVE_BOOKED = "More has been recovered or ceded than the booked ultimate, so IBNR is negative."
    CHERRY_PICKING = "This surplus is taken while deficiencies are left."
