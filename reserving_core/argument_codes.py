"""What is wrong with an argument of a public function or method. The finding's place is the argument's name."""

from reserving_core.messages import Code


class ArgumentCode(Code):
    WRONG_ARGUMENT = "this should be {wanted}, but it is {given}."
    NOT_AMONG_CHOICES = "there is no {given}. Choose from {choices:12}."
    ARGUMENT_RULE_BROKEN = "{rule}."

    # Selecting
    SELECTION_HAS_GAPS = "a triangle's {axis} must be consecutive. Give a single range, such as '{first}..{last}'."
    NO_SUCH_AGES = "the triangle has no such age. Its ages run from {first} to {last} months, in steps of {step}."
    NOT_A_DIAGONAL = "the data were not valued at {valuation}. Their valuations run from {first} to {last}{hint}."
    NEAREST_DIAGONAL = ", and the one before that date is {valuation}"

    # Grains
    GRAIN_CANNOT_SPLIT = (
        "the data are by {given}, so they cannot be split by {grain}. Choose periods that are at least as long as "
        "those of the data."
    )
    DEVELOPMENT_COARSER_THAN_ORIGINS = (
        "origins by {origin_grain} that are valued only once a {grain} have no ages in common. Set origin to '{grain}' "
        "too."
    )
    VALUED_AT_OWN_ANNIVERSARIES = (
        "each origin is valued at its own anniversaries, so the origins cannot be combined into longer periods."
    )
    YEAR_END_SPLITS_ORIGINS = "a year that ends in month {month} would split the origin {origin}."
    TOO_YOUNG_FOR_GRAIN = "no origin is old enough to have an amount at any age of that development period."
    RATIOS_DO_NOT_ADD = (
        "this triangle holds ratios ({measure}), which cannot be added over origins. Call with_grain on the amounts "
        "first, and then divide them."
    )

    # Arithmetic
    TRIANGLES_ON_OTHER_CALENDARS = (
        "the two triangles differ in {fields}. Align them with select or with_grain. To add the segments of a book, "
        "use Book.combine."
    )
    SERIES_LACKS_ORIGINS = "it has no value for {origins}. Its index should be origins, such as '{example}'."

    # Results
    ESTIMATE_HAS_NO_PATTERN = "this method selects no development factors. Fit one that does, such as the chain ladder."
    ESTIMATE_HAS_NO_DISTRIBUTION = "this method gives no distribution. Fit one that does, such as mack or odp."
    FUTURE_NOT_BY_PATTERN = (
        "this method's future amounts do not follow the selected development pattern, so the completed triangle cannot "
        "be shown."
    )
    PART_WAS_REFUSED = "{part} has no estimate: {reason}."
