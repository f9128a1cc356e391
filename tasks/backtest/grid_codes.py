"""What there is to say of a grid of settings."""

from reserving_core.messages import Code


class GridCode(Code):
    GRID_TOO_LARGE = "the grid has {count:,} combinations, and the limit is {most}. Try fewer values."
    GRID_KEYS_OVERLAP = "'{key}' lies inside '{outer}'. Give one of them."
    GRID_METHOD_UNTESTABLE = (
        "{method} projects counts or rests on another selection, so its reserve cannot be tested at earlier dates."
    )
    GRID_ARGUMENT_UNUSED = "this applies only to {scope}. Leave it out."
    GRID_WITHOUT_HISTORY = "no earlier valuation has {fewest} origins and {fewest} ages, so there is nothing to test."
    GRID_YARDSTICK_REFUSED = "{method} gives no ultimates to test against: {cause}."

    GRID_SEGMENTS_UNTESTED = "The test leaves out {segments}, for lack of history or of ultimates to test against."
    GRID_KEY_WITHOUT_EFFECT = "No estimate changes with {key}. Check that a method of the grid uses it."
    GRID_REFUSALS_COUNTED = (
        "{count:#estimate} could not be made, and each is scored as the largest possible error. The first failed "
        "because {cause}."
    )
    GRID_TOO_FEW_CLUSTERS = (
        "The ranking rests on {cases:#test} of only {clusters:#segment}, at valuations that overlap. At least "
        "{fewest} segments are needed to tell a real difference from chance, so treat the ranking as a hint, and not "
        "as evidence."
    )
    GRID_NOISE = (
        "Of the other {others:#candidate}, {tied} cannot be distinguished from the leader at 90% confidence, on "
        "{clusters} {units}. The leader's error of {error:.3f} is optimistic, because it was chosen on these same "
        "tests. On new data, expect {chosen:.3f} or more."
    )
    GRID_COMMON_YEARS = (
        "All the tests share the same few calendar years. The confidence intervals allow for which {units} were "
        "tested, but not for which years."
    )
    GRID_OUTCOME_ESTIMATED = (
        "{share:.0%} of the outcome has not yet emerged, and is today's estimate by {yardstick}, which favours "
        "candidates that resemble that method. Beyond the last age of each earlier triangle, every candidate uses "
        "today's development."
    )
