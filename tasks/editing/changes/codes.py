"""Why an entry in the workbench is refused, and what else it did."""

from reserving_core.messages import Code


class EntryCode(Code):
    ENTRY_NOT_A_NUMBER = "'{text}' is not a number. Type a number such as {example}."
    ENTRY_NOT_A_DATE = "'{text}' is not a date. Type a date such as 2024-12-31."
    ENTRY_NEEDS_PERCENT_SIGN = "{value:g} could mean {value:g}% or {value:.0%}. Type it with a % sign."
    ENTRY_OUT_OF_RANGE = "{value} is outside the allowed range of {low} to {high}."
    ENTRY_WITHOUT_PLACE = "The study has no {what}. Reload the page."
    LAST_RATIO_KEPT = (
        "Excluding this would leave no link ratio to average at {steps} months. Type a selected factor for that age "
        "first."
    )
    LAST_RATIOS_SPARED = (
        "The link ratio at {steps} months is still included, because it is the only one in that average."
    )
    BLEND_ENDED = "The segment's own credibility is now 100%, so its average is no longer blended with the benchmark."
    TYPED_WEIGHTS_UNBALANCED = "The weights for {origin} must add to 100%, but they add to {total:.1%}."
    NO_METHOD_TAKES_THE_REST = (
        "No other method has weight for {origin}, so the remaining {rest:.1%} has nowhere to go. Type the weight of "
        "the method that should increase instead, and this one will decrease to match."
    )
    METHOD_HAS_ALL_WEIGHT = (
        "{method} cannot be removed, because it has all of the weight for some origins. Give weight to another method "
        "there first."
    )
    LAST_METHOD_KEPT = "A segment needs at least one method. Add another before you remove this one."
    PATTERN_REFUSED = "That change would leave no usable development pattern, because {cause}."
    METHOD_LOST = (
        "{method} now gives no estimate for {part}, so any weight on it is spread over the other methods. The cause is "
        "that {cause}."
    )
    JUDGMENT_MOVED = "That judgment has been moved or removed in the study file. Reload the page."
    OVERRIDE_IN_TWO_FORMS = (
        "{origin} would have two overrides. Enter only one of its ultimate, IBNR, unpaid amount and loss ratio."
    )
