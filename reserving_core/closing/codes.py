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
    IBNR_DIFFERS = "Booked IBNR differs from the indicated IBNR."
    IBNR_FAR_FROM_INDICATED = "Booked IBNR is far from the indicated IBNR."
    INDICATED_UNPAID_NEGATIVE = (
        "Booked IBNR is far from the indicated IBNR, but booking the indication would make the unpaid amount negative."
    )
    PAST_LOSSES_RECHARGED = (
        "The booked loss ratio is inflated by losses that have already occurred, and is being applied to newly "
        "earned premium."
    )
    EXCEPTIONAL_LOSS = "An exceptional loss has used up IBNR that was not meant to cover it."
    REPORTED_ABOVE_BOOKED = "Reported losses exceed the booked ultimate."
    REPORTED_ABOVE_INDICATED = "Reported losses exceed both the booked and the indicated ultimate."
    REPORTED_FELL = "Reported losses fell, and IBNR rose to offset the fall."
    REPORTED_FELL_LONG_TAIL = (
        "Reported losses fell, and IBNR rose to offset the fall. On a long-tailed line that may be appropriate."
    )
    CATASTROPHE_LOAD = (
        "The loss ratio of this immature year includes a catastrophe load. Actual events should be reserved separately."
    )

    # Flags
    EMERGENCE_OUTSIDE_BAND = "Actual losses differ from expected by more than the tolerance."
    THIN_IBNR = "The losses expected in the period exceed the whole of the opening IBNR."
    UNUSUAL_COMMISSION = "Commission is out of proportion to earned premium."
    UNUSUAL_CASE_RISE = "Case reserves rose by an unusual amount."
    HIDDEN_LOSS = "A large loss is masked by an offsetting fall in IBNR."
    OLD_YEAR_MOVED = "Losses changed on an old year, where little movement is expected."
    RECOVERED_ABOVE_BOOKED = "More has been recovered or ceded than the booked ultimate, so IBNR is negative."
    CHERRY_PICKING = "A redundancy is released here, while deficiencies elsewhere are not booked."
