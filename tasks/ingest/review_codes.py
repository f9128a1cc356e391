"""What validation and the data review find."""

from reserving_core.messages import Code


class ReviewCode(Code):
    # Validation
    AMOUNT_TOO_LARGE = "the amount {amount:g} is implausibly large. Correct it."
    AMOUNT_UNDATED = "this {measure:words} amount has no origin or no valuation date. Fill in the missing one."
    VALUED_BEFORE_ORIGIN = (
        "origin {origin} is valued at {valuation}, which is before it began. Correct the origin or the valuation date."
    )
    NEGATIVE_CLAIM_COUNT = "a claim count cannot be negative. Correct it."
    MORE_FAULTY_AMOUNTS = "{count:,} more amounts have the same error."
    CONFLICTING_AMOUNTS = (
        "the {measure:words} amount of origin {origin}{valued} is {amount:,.10g} here, but {other:,.10g} in {where}. "
        "If one is a mistake, remove it. If they belong to different segments, measures or quarters, say so with the "
        "setting columns, segment or measure."
    )
    CELL_VALUED_AT = " at {valuation}"
    MORE_CONFLICTING_AMOUNTS = "{count:,} more cells have two different values."
    MEASURE_IN_TWO_FORMS = (
        "the {measure:words} amounts are given twice, in different forms or for different lengths of period, in "
        "{places}. Keep only one of them."
    )
    REPEATED_BALANCES = (
        "The data contain duplicates, with {count:#amount}{rows} repeating an earlier one for the same origin and "
        "valuation. Each is counted only once."
    )
    REPEATED_INCREMENTS = (
        "The data may contain duplicates, with {count:#incremental amount}{rows} for the same origin and valuation as "
        "an earlier one. They are added together."
    )
    OVERLAPPING_TRANSACTIONS = (
        "The data may contain duplicates, with {count:#amount}{rows} in months that another extract also covers. The "
        "extracts are added together."
    )
    REPEATED_IN_ROWS = " (rows {rows})"

    # Review: the book
    SEGMENTS_DIFFER_IN_CASE = (
        "The names of the segments {segments} differ only in capitalisation. They are treated as separate segments.[[ "
        "If they are one segment, spell its name consistently.]]"
    )
    SEGMENTS_ON_MIXED_BASES = (
        "The segments {segments} are on different bases of reinsurance, so their total is not meaningful.[[ Keep only "
        "one basis.]]"
    )
    SEGMENT_SUMS_OTHERS = (
        "this segment is the sum of the others, so they would be counted twice. Leave it out with the setting sheet, "
        "keep or omit."
    )
    SEGMENTS_IDENTICAL = (
        "The segments {segments} have identical {measure:words} amounts, and each is counted.[[ If one is a copy, "
        "leave it out with the setting sheet, keep or omit.]]"
    )
    NO_LATEST_MOVEMENT = (
        "No amount changed in the latest period, although several did in the period before. The extract may be out of "
        "date."
    )
    UNEXPIRED_COVER_INCLUDED = (
        "The origins are policy periods, so the estimates include future claims on coverage that has not yet expired."
    )

    # Review: triangles
    LATEST_AMOUNT_MISSING = (
        "the latest {measure} amount is missing for {cells:months}. Fill it in, with a zero if there are no losses, or "
        "check that the valuation date should be {valuation}."
    )
    LOWER_HALF_PROJECTED = (
        "after {values[0]}, the {measure} amounts of every origin grow by the same factors, so they are projections "
        "and not actual data. Set valuation to {values[0]} to leave them out."
    )
    GAP_IN_TRIANGLE = (
        "The {measure} amount is missing for {cells:months}. No link ratio is calculated across a missing amount."
    )
    CUMULATIVE_RISES_FROM_ZERO = (
        "The cumulative {measure} amount jumps from zero to a sizeable amount for {cells:months}.[[ If the data are "
        "triangles, and the zero stands for an unknown amount, leave its cell empty.]]"
    )
    CUMULATIVE_BELOW_ZERO = "The cumulative {measure} amount is negative for {cells:months}."
    CUMULATIVE_PAID_FALLS = "Cumulative paid losses decrease for {cells:months}."
    CUMULATIVE_REPORTED_FALLS = "Cumulative reported losses decrease by more than {share:.0%} for {cells:months}."
    OUTLYING_LINK_RATIO = "The {measure} link ratio is an outlier for {cells:months}."
    PAID_ABOVE_REPORTED = (
        "Paid losses exceed reported losses, which implies negative case reserves, for {cells:months}."
    )
    PAID_TWICE_REPORTED = (
        "Paid losses are more than twice reported losses.[[ Check which columns were read as paid and as reported.]]"
    )
    PAID_FAR_BELOW_REPORTED = (
        "Reported losses are {ratio:,.0f} times paid losses.[[ Check that the paid column holds money and not claim "
        "counts, and that both are in the same units.]]"
    )
    VALUED_AT_ANNIVERSARIES = (
        "Each origin is valued at its own anniversaries, so some of the latest amounts are not as of the valuation "
        "date."
    )
    ORIGINS_STOP_EARLY = (
        "The data for {origins} stop at {age} months, which is before the valuation date. The amounts at that age are "
        "used as the latest."
    )

    # Review: premium and carried reserves
    PREMIUM_GAPS = "Premium is missing, zero or negative for {origins}."
    PREMIUM_SPIKE = "Premium for {origins} is very different from that of the origins before and after."
    LOSSES_FAR_ABOVE_PREMIUM = "Losses to date are {ratio:,.0f} times premium, so the two may not be in the same units."
    LOSSES_FAR_BELOW_PREMIUM = (
        "Losses to date are only {ratio:.2g} times premium, so the two may not be in the same units."
    )
    CARRIED_GAPS = "The carried reserve is missing for {origins}, so no total carried reserve is shown."
    CARRIED_ALL_EQUAL = (
        "Every origin has the same carried reserve, which may be the segment's total repeated.[[ If it is, enter it "
        "once in the setting carried.]]"
    )

    # Review: control totals
    CONTROL_TOTAL = "the {measure:words} control total{source}"
    CONTROL_TOTAL_SOURCE = " ({source})"
    CONTROL_TOTAL_MET = "The data total {found:,.2f}, which agrees within {tolerance:g} with {total} of {amount:,.2f}."
    CONTROL_TOTAL_MISSED = (
        "the data total {found:,.2f}, but {total} is {amount:,.2f}, a difference of {difference:,.2f}. Correct the "
        "data or the control total, or raise its tolerance."
    )
    CONTROL_TOTAL_UNCHECKED = "{total} cannot be checked, because the data do not have that measure or those origins."
    CONTROL_SEGMENT_UNKNOWN = "{total} is for a segment that is not in the data. The segments are {segments}."
