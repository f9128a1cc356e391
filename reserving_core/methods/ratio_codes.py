"""What the methods that are a ratio to another part's selection have to say."""

from reserving_core.messages import Code


class RatioCode(Code):
    NO_RATIO_BASE = (
        "it is a ratio to another part's selected ultimate, and there is none here. In a study, list it under a "
        "component such as dcc, or use selected_ratio under the second basis"
    )
    NO_EARLIER_SELECTION = "it is a ratio to another part's selected ultimate, and none was selected at that date"
    BASE_NOT_SELECTED = "it is a ratio to {base}, which has no selected ultimate"
    BASE_ON_OTHER_CALENDAR = "it is a ratio to {base}, whose origins or ages are not the same"
    BASE_LACKS_MEASURE = "it is a ratio to {base}, which has no {measure:words} triangle"
    NO_RATIO_TO_DATE = (
        "there is no ratio to date for {at}, because the {measure:words} amount of {base} is missing or not above "
        "zero. Give the ratio in {setting}"
    )
    NO_RATIO_DEVELOPMENT = (
        "the ratio has no usable history for the step {at:months}. Pick it in {method}.picks, or give the ratios of "
        "the origins that need it in {method}.ultimate_ratio"
    )
    RATIO_FROM_ZERO = (
        "the ratio to date is zero for {at}, so factors project nothing. Use ratio_differences, or give the ratio in "
        "ratio_factors.ultimate_ratio"
    )
    RATIO_RISES_FROM_ZERO = (
        "a ratio rose from zero in the step {at:months}. That gives no factor, so the average may be too low. "
        "ratio_differences does count it"
    )
    RATIO_NEGATIVE = "the ultimate ratio is negative for {at}. Give another in {setting}"
    RATIO_UNDEVELOPED = (
        "no ratio is given for {at}, so the {measure:words} ratio to date is used, with no development. Excess "
        "cessions and salvage emerge late, so it understates them, and overstates net. Give selected_ratio.ratio"
    )
