"""What validation and the data review find."""

from reserving_core.messages import Code


class ReviewCode(Code):
    # Validation
    AMOUNT_TOO_LARGE = "the amount {amount:g} is too large to be real. Correct it."
    AMOUNT_UNDATED = "this {measure:words} amount has no origin or no valuation. Fill it in."
    VALUED_BEFORE_ORIGIN = (
        "origin {origin} is valued at {valuation}, before it began. Correct the origin or the valuation."
    )
    NEGATIVE_CLAIM_COUNT = "a claim count cannot be negative. Correct it."
    MORE_FAULTY_AMOUNTS = "{count:,} more amounts have this fault."
    CONFLICTING_AMOUNTS = (
        "{measure:words} of origin {origin}{valued} is {amount:,.10g} here, but {other:,.10g} in {where}. Remove one."
        " If "
        "they belong to different segments or measures, name those in columns, segment or measure."
    )
    CELL_VALUED_AT = " at {valuation}"
    MORE_CONFLICTING_AMOUNTS = "{count:,} more cells have two values."
    MEASURE_IN_TWO_FORMS = "{measure:words} comes in two forms or grains, from {places}. Keep one."
    REPEATED_BALANCES = "Duplicates: {count:#amount}{rows} repeat an earlier cell with the same amount, and count once."
    REPEATED_INCREMENTS = (
        "Duplicates: {count:#amount}{rows} are further increments of an earlier cell, and are added to it."
    )
    OVERLAPPING_TRANSACTIONS = (
        "Duplicates: {count:#amount}{rows} fall in months that another extract also covers, and are added."
    )
    REPEATED_IN_ROWS = " (rows {rows})"

    # Review: the book
    SEGMENTS_DIFFER_IN_CASE = "The segments {segments} differ only in case, and are kept apart. Should they be one?"
    SEGMENTS_ON_MIXED_BASES = (
        "{segments} are on different reinsurance bases, so their total means nothing. Keep one basis."
    )
    SEGMENT_SUMS_OTHERS = (
        "this segment is the sum of the others, and would count them twice. Leave it out, with sheet, keep or omit."
    )
    SEGMENTS_IDENTICAL = (
        "The segments {segments} have the same {measure:words} amounts, and each is counted. If one is a copy, leave "
        "it out, with sheet, keep or omit."
    )
    NO_LATEST_MOVEMENT = (
        "No amount changed in the latest period, though several did in the one before. Is the extract new?"
    )
    UNEXPIRED_COVER_INCLUDED = (
        "Origins are policy periods, so the estimates include claims on cover that has not yet expired."
    )

    # Review: triangles
    LATEST_AMOUNT_MISSING = (
        "the latest {measure} amount is missing for {cells:months}. Fill it in (a zero, if there is nothing), or check "
        "that the valuation is {valuation}."
    )
    LOWER_HALF_PROJECTED = (
        "after {values[0]}, every origin's {measure} amounts grow by the same factors, so they are a projection and "
        "not data. Set valuation to {values[0]}, which leaves them out."
    )
    GAP_IN_TRIANGLE = "There is no {measure} amount for {cells:months}. No link ratio is taken across a gap."
    CUMULATIVE_RISES_FROM_ZERO = (
        "Cumulative {measure} rises from zero to a sizeable amount for {cells:months}. If the zero stands for an "
        "unknown amount, leave it empty."
    )
    CUMULATIVE_BELOW_ZERO = "Cumulative {measure} is negative for {cells:months}."
    CUMULATIVE_PAID_FALLS = "Cumulative paid falls for {cells:months}."
    CUMULATIVE_REPORTED_FALLS = "Cumulative reported falls by over {share:.0%} for {cells:months}."
    OUTLYING_LINK_RATIO = "The {measure} link ratio is an outlier for {cells:months}."
    PAID_ABOVE_REPORTED = "Paid is above reported for {cells:months}."
    PAID_TWICE_REPORTED = "Paid is over twice reported. Check which columns were read as each."
    PAID_FAR_BELOW_REPORTED = (
        "Reported is {ratio:,.0f} times paid. Check that paid is money and not a count, and that both are in one unit."
    )
    VALUED_AT_ANNIVERSARIES = (
        "Origins are valued at their own anniversaries, so not all latest amounts are as at the valuation."
    )
    ORIGINS_STOP_EARLY = (
        "The amounts of {origins} stop at {age} months, before the valuation. They are used as they stand."
    )

    # Review: premium and carried reserves
    PREMIUM_GAPS = "Premium is missing, zero or negative for {origins}."
    PREMIUM_SPIKE = "Premium for {origins} is far from that of both neighbouring origins."
    LOSSES_FAR_ABOVE_PREMIUM = "Losses to date are {ratio:,.0f} times premium. Are the two in the same units?"
    LOSSES_FAR_BELOW_PREMIUM = "Losses to date are {ratio:.2g} times premium. Are the two in the same units?"
    CARRIED_GAPS = "The carried reserve is missing for {origins}, so there is no carried total."
    CARRIED_ALL_EQUAL = (
        "Every origin has the same carried reserve. If that is the segment's total, give it once, as carried."
    )

    # Review: control totals
    CONTROL_TOTAL = "the control total of {measure:words}{source}"
    CONTROL_TOTAL_SOURCE = " ({source})"
    CONTROL_TOTAL_MET = "The data give {found:,.2f}, within {tolerance:g} of {total}, {amount:,.2f}."
    CONTROL_TOTAL_MISSED = (
        "the data give {found:,.2f} and {total} is {amount:,.2f}, a difference of {difference:,.2f}. Correct the data "
        "or the total, or raise its tolerance."
    )
    CONTROL_TOTAL_UNCHECKED = "{total} cannot be checked: the data lack that measure or those origins."
    CONTROL_SEGMENT_UNKNOWN = "{total} names a segment that the data lack. They have {segments}."
