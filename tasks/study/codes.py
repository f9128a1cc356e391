"""What a study has to say of its selections, methods and ranges."""

from reserving_core.messages import Code


class StudyCode(Code):
    # Errors
    NO_SHARED_MEASURE = "no loss measure, paid or reported, is in every segment, so the segments cannot be added."
    NO_SELECTION = "{cause}.{refusals:join} {remedy}, override those origins, or list the segment under data.omit."
    METHODS_REFUSED_BRIEF = " {methods:join, }: {cause}."
    WEIGHT_ANOTHER_METHOD = "Weight a method that has one ({methods:join, })"
    PICK_MISSING_FACTORS = "Pick the missing factors"
    UNKNOWN_SEGMENT = "the data have no segment '{segment}'. {hint}"
    SEGMENTS_IN_DATA = "They have {segments:8}."
    GROUP_NAMED_AS_SEGMENT = "'{group}' is the name of a segment. Give the group another name."
    COMPONENT_NOT_ANALYSED = "there is no component '{component}' here. The components are {known:all}."
    BASIS_NOT_ESTIMATED = (
        "{basis} is not estimated here, so it takes no selections. The study estimates {known:all}. To estimate other "
        "bases, set data.bases."
    )
    BASIS_NOT_IN_RUN = "there are no {basis} amounts here, only {bases}."
    RUNS_SHARE_NO_BASIS = (
        "The earlier run is {earlier} and the later is {later}, so the change includes the reinsurance between them, "
        "and cannot be split by cause."
    )
    STRUCTURE_CHANGED = (
        "The components or bases of {segments} are not the same in the two runs, so the change there cannot "
        "be split by cause. The earlier run has {earlier:all}, and the later has {later:all}."
    )
    UNITS_CHANGED = (
        "The earlier study is in {earlier} and this one is in {later}, so the change cannot be split by cause, "
        "and the earlier study's figures are not shown beside this one's."
    )
    ORIGINS_DO_NOT_NEST = (
        "The earlier study is by {earlier} and this one is by {later}, so the change cannot be split by cause."
    )
    SEGMENTS_IN_ONE_RUN = (
        "Only one of the two studies has {segments}, so the whole ultimate there counts as a change in exposure, "
        "and none of it as prior-year development."
    )
    NO_ULTIMATES_TO_COMPARE = "a {kind} run selects no ultimates, so there is nothing to compare."
    INDUSTRY_HAS_NO_COUNTS = "the CAS database has no claim counts. Give the benchmark's factors."
    INDUSTRY_BY_ACCIDENT_YEAR = (
        "industry patterns are by accident year, and these data are by {origins}. Give the benchmark's factors."
    )
    INDUSTRY_TOO_EARLY = "the CAS database shows no development by {valuation}: its first year is 1988."
    INDUSTRY_NOT_POSITIVE = "the industry's {measure} factors at {valuation} are not all positive."
    BLOCK_NOT_POSSIBLE = "{cause}. Correct that, or remove this block."
    REFERENCE_NOT_IN_DATA = "{cause}. Correct or remove it."
    AMOUNT_OF_OTHER_DATE = (
        "an amount in the study file is as of {as_of}, but the valuation is {valuation}. To move to a later valuation, "
        "use `reserve roll`. Otherwise give the amount at {valuation} with that date, or remove it."
    )

    # Refusals
    CEDED_RANGE_WITHHELD = (
        "the ceded reserve is the gross estimate less the net, and has no range of outcomes of its own"
    )
    DEDUCTION_TOO_WIDE = "the amount deducted ({parts}) varies more than the amount that it is deducted from"
    PART_WITHOUT_DISTRIBUTION = "{part} has no range: {cause}"
    NO_DISTRIBUTION_ASKED = "none was asked for"
    NO_PAYOUT_PATTERN = "{segment} has no payment pattern for its reserve: {cause}"
    NO_OUTCOMES_TO_VALUE = "{segment} has no distribution of outcomes: {cause}"
    CAPITAL_NEEDS_ONE_YEAR = (
        "the cost of capital[[ (value.cost_of_capital)]] needs a one-year view of {segment}: {cause}"
    )
    SET_ONE_YEAR = "none was asked for[[, so set one_year]]"
    UNKNOWN_SECURED_SEGMENT = "the data have no segment '{segment}'"

    # Reasons that an opinion needs
    REASONS_MISSING = "No reason is given for {judgments}.{hint}"
    JUDGMENT_WITHOUT_REASON = "{segment} ({subject})"
    JUDGMENT_IS_PLACEHOLDER = "{segment} ({subject}, still a placeholder)"
    JUDGMENTS_UNCONFIRMED = (
        "The estimate rests on {count:#judgment} from the last study, for {owners}, that the actuary has not yet "
        "confirmed for this one."
    )
    JUDGMENT_UNCONFIRMED = "{subject} is not yet confirmed."
    TAIL_REASON_GOES_INSIDE = (
        "[[ A tail's reason goes inside the tail, as in tail: {{method: exponential, reason: ...}}.]]"
    )

    # Key findings: the book
    BASIS_NAMED = " {basis}"
    IN_PERCENT = " ({share:.1%})"
    TOTAL_UNRELIABLE = (
        "The range of outcomes for the total is unreliable, because it depends on an unstable simulation for "
        "{segments}.[[ Try another distribution.method there, such as learned.]]"
    )
    TOTAL_WITHOUT_DISTRIBUTION = (
        "There is no range of outcomes for the{named} total, because {segments} cannot be given one."
    )
    SEGMENTS_SHARE_PREMIUM = (
        "{segments} have the same premium, {premium}, so the total may count it more than once and show too low a loss "
        "ratio.[[ If they are the loss and expense of one line, read them as components of one segment.]]"
    )
    SEGMENT_WITHOUT_DISTRIBUTION = (
        "There is no range of{named} outcomes, here or in total, because {cause}.[[ Name another distribution.method "
        "for the amount that is deducted, or estimate net directly with data.bases.]]"
    )
    NET_ABOVE_GROSS = (
        "The net reserve for {origins} is {amount} above the gross, so the amount due from reinsurers is negative.[[ "
        "Review the two selections, or select net as a ratio to gross.]]"
    )
    NEGATIVE_CEDED_IBNR = "Ceded IBNR is negative for {origins}: the net IBNR is {amount} above the gross."
    CEDED_ABOVE_GROSS = "The ceded reserve for {origins} is {amount} above the gross, so the net reserve is negative."
    RECOVERIES_ABOVE_COST = (
        "Expected future recoveries of {recoveries} exceed the claims still to be paid, so the reserve is negative by "
        "{amount}.[[ Check the development of the recoveries.]]"
    )
    PREMIUM_LIKE_FULL_PERIOD = (
        "Only {share:.0%} of {origin} has passed, yet its premium is {ratio:.0%} of the previous period's. The study "
        "takes it as earned to date. If it is the premium for the whole period, the IBNR is overstated.[[ In that "
        "case, set data.part_period_premium to full.]]"
    )
    DATA_WARNINGS = "The review of the data raised {count:#warning}, which the report lists under Data findings."

    # Key findings: the selection
    WEIGHT_SPREAD = (
        "One of the methods that the selection relies on ({method}) gives no estimate, so the other methods take its "
        "weight."
    )
    CARRIED_BELOW_ESTIMATE = "The{named} carried reserve is {gap}{percent} below the estimate."
    CARRIED_ABOVE_ESTIMATE = "The{named} carried reserve is {gap}{percent} above the estimate."
    UNLISTED_METHOD_BY_DEFAULT = (
        "The selection for {origins} gives weight by default to a method ({method}) that the actuary chose only for "
        "other periods.[[ It is not listed under `methods`. List it there, or set weights for those origins. To keep a "
        "component or basis from inheriting weights, give it `weights: []`.]]"
    )
    SELECTION_ABOVE_METHODS = (
        "The estimate is {gap} above the highest method's total, because the methods' weights vary by period."
    )
    SELECTION_BELOW_METHODS = (
        "The estimate is {gap} below the lowest method's total, because the methods' weights vary by period."
    )
    ULTIMATE_BELOW_PAID = (
        "The selected ultimate for {origins} is {amount} less than has already been paid, so the estimate counts on "
        "getting that amount back."
    )
    NEGATIVE_IBNR = "Selected IBNR is negative for {origins}: the ultimate is below the losses reported so far."
    PART_PERIOD_SELECTED = (
        "Only {share:.0%} of {origin} has passed. The methods project the whole period, and the selection keeps that "
        "share of it."
    )
    UNPAID_UNKNOWN = "The data have no paid amounts, so the study cannot estimate total unpaid claims."
    BORROWED_FACTORS_TOO_LOW = (
        "The estimate may be understated. Large claims are removed from the data, and the selected {measure} "
        "development factors give a chain ladder ultimate {gap} below that from the remaining claims' own factors. "
        "Factors from a triangle that caps large claims, and does not remove them, are too low for these data."
    )

    # Key findings: the methods
    NO_TAIL_SELECTED = (
        "The estimate may be too low: {measure:words} amounts are still growing at the oldest age in the data, and no "
        "tail allows for growth after that.[[ Select a tail, or give a reason for having none.]]"
    )
    LEARNED_TAIL_SHORT = (
        "Claims may take longer to settle than is assumed. The {measure} tail factor of {tail:.3f} comes from an "
        "industry benchmark, but this business's own factors at its two oldest ages point to about {own:.2f}. Applied "
        "to the selected ultimate, the difference is about {amount}.[[ Select a tail.]]"
    )
    LEARNED_TAIL_LARGE = (
        "About {amount}, or {share:.0%} of the reserve, rests on a {measure} tail factor of {tail:.3f} that comes from "
        "a benchmark of US liability insurers, and not from this business's own data.[[ Check that it suits this "
        "business.]]"
    )
    PREMIUM_WITHOUT_LOSSES = (
        "There is premium of {premium} but no loss so far, so the data give no loss ratio and nothing is reserved.[[ "
        "Give an a priori loss ratio.]]"
    )
    A_PRIORI_FROM_DATA = "The a priori loss ratios are estimated from the loss triangles, and not taken from pricing."
    LOSSES_WITHOUT_PREMIUM = (
        "There are losses but no premium for {origins}, which inflates the loss ratios that are estimated from the "
        "data."
    )
    METHOD_REFUSED = "{method} gives no estimate: {cause}."
    METHODS_REFUSED = "These methods give no estimate ({methods:join; }): {cause}."
    NO_ONE_YEAR_VIEW = "There is no one-year view of reserve risk: {cause}."
    SMALLER_THAN_TRAINED = (
        "The method {method} was calibrated on hardly any book with unpaid claims under ${dollars:,}, as these are. "
        "Its range is wider for a small book, but on books far below that size it has still been too narrow."
    )
    PART_PERIOD_FITTED = (
        "The newest origin period has not ended. Its reserve is for the whole period, including claims yet to occur."
    )

    # Key findings: the range
    NO_LONGER_CERTAIN = (
        "The range allows for no uncertainty here, because nothing was unpaid when it was set up. Claims are now "
        "unpaid, so the range is too narrow.[[ Set distribution.method.]]"
    )
    NO_DISTRIBUTION = (
        "There is no range of outcomes: {cause}.[[ Name another distribution.method. If the reserve can hardly vary, "
        "use `certain`.]]"
    )
    MEAN_OUTSIDE_RANGE = "a few extreme outcomes put its mean outside its own 5th and 95th percentiles"
    DISTRIBUTION_UNRELIABLE = "The range of outcomes is unreliable, because {cause}."
    DISTRIBUTION_TOO_WIDE = (
        "The outcome is highly uncertain: its standard deviation is over {times} times the estimate, so the range is "
        "little guide."
    )
    METHODS_WIDER_THAN_RANGE = (
        "The range of outcomes is probably too narrow: the methods that were given weight lie further apart than its "
        "5th and 95th percentiles."
    )
    RANGE_METHOD_FAR_FROM_SELECTION = (
        "The range of outcomes takes its width from a method ({method}) whose own estimate differs from the selection "
        "by {share:.0%}."
    )
