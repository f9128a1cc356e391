"""What the methods that are a ratio to another part's selection have to say."""

from reserving_core.messages import Code


class RatioCode(Code):
    NO_RATIO_BASE = (
        "the method applies a ratio to the selected ultimate of another component or basis, and there is none here[[. "
        "In a study file, list it under a component such as dcc, or use selected_ratio under the second basis of "
        "reinsurance]]"
    )
    NO_EARLIER_SELECTION = (
        "the method applies a ratio to the selected ultimate of another component or basis, and none was selected at "
        "that date"
    )
    BASE_NOT_SELECTED = "the method applies a ratio to {base}, which has no selected ultimate"
    BASE_ON_OTHER_CALENDAR = "the method applies a ratio to {base}, which has different origins or ages"
    BASE_LACKS_MEASURE = "the method applies a ratio to {base}, which has no {measure:words} triangle"
    NO_RATIO_TO_DATE = (
        "there is no ratio to date for {at}, because the {measure:words} amount of {base} is missing, zero or "
        "negative[[. Enter the ratio in {setting}]]"
    )
    NO_RATIO_DEVELOPMENT = (
        "the ratio has no usable development history at {at:months}[[. Select its development in {method}.picks, or "
        "enter the ultimate ratios of the origins affected in {method}.ultimate_ratio]]"
    )
    RATIO_FROM_ZERO = (
        "the ratio to date is zero for {at}, so development factors project an ultimate of zero[[. Use the method "
        "ratio_differences, or enter the ratio in ratio_factors.ultimate_ratio]]"
    )
    RATIO_RISES_FROM_ZERO = (
        "a ratio rose from zero at {at:months}, which gives no development factor, so the average factor may be too "
        "low[[. The method ratio_differences does include such development]]"
    )
    RATIO_NEGATIVE = "the ultimate ratio is negative for {at}[[. Enter a different ratio in {setting}]]"
    RATIO_UNDEVELOPED = (
        "no ratio is selected for {at}, so the {measure:words} ratio to date is used without development. Excess of "
        "loss cessions and salvage emerge late, so this understates them and overstates the net estimate[[. Enter a "
        "ratio in selected_ratio.ratio]]"
    )
