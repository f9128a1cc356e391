"""What `reserve roll` and `reserve confirm` have to say."""

from reserving_core.messages import Code


class RollCode(Code):
    # Errors
    ROLL_NEEDS_MONTH_END = "{valuation} is not a month end. Give the new valuation date, such as 2025-06-30."
    ROLL_NEEDS_LOCKED_STUDY = (
        "no study is locked, so there is nothing to roll forward. Run `reserve study`, and then `reserve runs lock "
        "latest`."
    )
    ROLL_NOT_LATER = "the last locked study is valued at {locked}. Give a later date."
    FILE_AHEAD_OF_LOCK = (
        "the study file is valued at {file}, but the last locked study is valued at {locked}. Run and lock the study "
        "at {file} first, or start again from the locked study's own file, {copy}."
    )
    FILE_BEHIND_LOCK = (
        "the study file is valued at {file}, but the last locked study, at {locked}, was run from a later version of "
        "it. Replace this file with {copy}, and then roll it forward."
    )
    ORIGINS_REDEFINED = (
        "the locked study is by {then} and these data are by {now}, so its judgments cannot be carried forward. Edit "
        "the study file by hand."
    )
    MORE_FILES_THAN_SOURCES = (
        "you gave {given:#file} to replace the {own:#file} that the study reads. To add a file, first list it under "
        "data in the study file."
    )
    ROLLED_FILE_FAILS = (
        "nothing was written, because the study would not run at the new valuation date. The errors follow."
    )
    NOTHING_MARKED_THERE = (
        "no judgment there is waiting to be confirmed. Run `reserve confirm` with no options to list those that are."
    )

    # What was done
    VALUATION_MOVED = "The valuation date moves from {then} to {now}."
    DATA_FILE_REPLACED = "{new} replaces {old}."
    DATED_SOURCE_KEPT = "This table is still read as valued at {valued}. Change that date if the file has been updated."
    CONTROL_TOTALS_RETIRED = "Commented out {count:#control total} for the previous valuation. Enter the new totals."
    SPAN_KEPT = "The selected factor from {age} to {to_age} months is still {factor:g}.{shared}"
    SPAN_SHARED = " It is now spread over the intervals {steps}."
    SPAN_CUT = (
        "The triangle no longer covers all of {age} to {to_age} months, so the factor of {factor:g} becomes {new:g} "
        "from {new_age} to {new_to_age} months."
    )
    SPAN_RETIRED = "Commented out, because the triangle no longer covers {age} to {to_age} months."
    FACTOR_CARRIED = (
        "The data give no factor from {age} to {to_age} months, so a factor of {factor:g} has been selected for you to "
        "review."
    )
    TAIL_KEPT = "The tail factor from {age} months is still {factor:g}. The triangle now ends at {last} months."
    TAIL_RESTATED = (
        "The triangle now ends at {last} months, so the tail factor of {factor:g} from {age} months is restated as "
        "{new:g} from {last} months."
    )
    WINDOW_MOVED = "{key} moves from {old} to {new} months, so that it lies within the triangle."
    LIMIT_ON_OTHER_STEPS = (
        "{key} is unchanged, but it was chosen when the link ratios started at {old} months, and they now start at "
        "{new} months. Check that it still excludes the ratios that you intend."
    )
    EXCLUSION_KEPT = "The excluded link ratios are now those at {steps} months."
    ORIGIN_GONE = "The settings for {origins} are commented out, because the data no longer cover that period."
    RATIO_PICKS_KEPT = "Each selected value still applies to the {months} months that start at its age."
    WEIGHTS_BY_AGE = "These weights are now set by age ({ages:join, } months), and so apply to {origins}."
    WEIGHTS_KEPT = "These weights now apply to {origins}."
    A_PRIORI_EXTENDED = (
        "The loss ratio for {origin} is set to {ratio:.1%}. That is the {old:.1%} of {last}, adjusted by {trend:+.1%} "
        "for loss trend and {rates:+.1%} for rate changes."
    )
    A_PRIORI_LEVEL = (
        "The loss ratio for {origin} is set to {ratio:.1%}, the same as for {last}, because the study file gives no "
        "loss trend or rate change."
    )
    RATIO_EXTENDED = "The ratio of {ratio:g} for {last} is now used for {origins} too."
    ON_LEVEL_KEPT = "The factors still adjust to the rate level of {last}, and each new origin has a factor of 1."
    OVERRIDE_RESTATED = "{form} changes from {old:,.12g} to {new:,.12g}, which keeps the ultimate at {ultimate:,.12g}."
    OVERRIDE_REDATED = "{form} stays at {amount:,.10g}."
    OVERRIDE_PASSED = (
        "Commented out, because {measure} losses of {amount:,.10g} now exceed the selected ultimate of "
        "{ultimate:,.10g}."
    )
    OVERRIDE_OF_PART_PERIOD = (
        "Commented out, because it covered only the part of {origin} that had elapsed at the previous valuation."
    )
    OVERRIDE_OF_OTHER_DATE = (
        "Commented out, because it is dated {as_of}, which is neither the previous valuation date nor the new one."
    )
    NEW_ORIGIN_NOT_OVERRIDDEN = (
        "The ultimate for {last} was overridden, but that for {origins} will come from the methods. Check that they "
        "give a reasonable result."
    )
    UNPAID_RESTATED = "The unpaid amounts are reduced by the payments since the previous valuation."
    RELATIVE_RATIOS_RETIRED = "The selected ratios are commented out, because each was for its origin's age at {then}."
    CARRIED_RETIRED = (
        "Commented out, because {amount:,.10g} was the carried reserve at the previous valuation. Enter the new amount "
        "with its date."
    )
    CLOSE_ENTRIES_RETIRED = "Commented out {count:#decision} from earlier closes."
    CLOSE_DATA_KEPT = (
        "Unchanged. Before the next close, name its extract here, or delete this block to use the study's own data."
    )
    CLOSE_DATE_RETIRED = (
        "Commented out, because the close at {valuation} has passed. The next close will use the latest date in the "
        "data."
    )
    RANGE_NOW_LEARNED = (
        "Changed to the learned range, as in a new study file, because the bootstrap's range was far too narrow in "
        "hindsight tests. To keep the bootstrap, set the method to odp and give a reason."
    )
    SELECTION_NOW_LEARNED = (
        "The study file had no selections of its own, so it now has the default averages, benchmark, a priori settings "
        "and weights of a new file. The next study shows their effect separately from that of the new data."
    )
    LINE_NAMED = "Set to {line}, based on the segment's name. The line determines the benchmark pattern."
    SELECTION_KEPT = (
        "Not added, because the study file has selections of its own. A new file has default averages, a benchmark and "
        "weights that were calibrated on historical outcomes. To see them, run `reserve init` in another folder."
    )
    BENCHMARKS_ON_EXPOSURE = (
        "Set to exposure, as in a new study file. To interpolate benchmarks as before, set it to linear."
    )
    CLOSE_ON_EXPOSURE = (
        "Set to exposure, which allows for losses that have yet to occur. To interpolate as before, set it to linear."
    )
    CLOSE_RUNS_OFF = (
        "Set to run_off, so that adverse emergence raises the ultimate. To hold the study's loss ratios as before, set "
        "it to best_estimate."
    )
    CHOICES_MOVED = (
        "The origins move forward by {count:#period}, so that each method applies to the same ages as before."
    )
    OPINION_ITEM_RETIRED = "Commented out, because it was for the previous valuation. Enter the new value."
    OPINION_ITEM_TO_CHECK = "Unchanged. Check that it is up to date for {valuation}."
